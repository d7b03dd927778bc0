// What entry.js imports from the build.

declare module "*/index.js" {
  export function initSync(options: { module: WebAssembly.Module }): void;
  export function fetch(request: Request, env: object, context: object): Response | Promise<Response>;
  export function forget(): void;
}

declare module "*.wasm" {
  const module: WebAssembly.Module;
  export default module;
}

declare module "*/warm-up.js" {
  /** The bytes of each key. */
  const snapshot: Record<string, number[]>;
  export default snapshot;
}

// What the scripts import from the build.

declare module "*/index.js" {
  export function initSync(options: { module: WebAssembly.Module }): void;
  /** An answer, or what the next try needs. */
  export type Outcome = Response | ["limiter", string] | ["body", number] | ["turn", boolean];
  export function attempt(request: Request, env: object, context: object, visit?: object): Outcome | Promise<Outcome>;
  export function resume(number: number, slot: number, value: unknown, isSearch: boolean): Outcome | undefined;
  export function refresh(env: object, context: object): unknown;
  export function room(forSearches: boolean): number;
  export function busy(request: Request): Response;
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

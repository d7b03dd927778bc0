// The types of what the scripts import from the build. Those of `index.js` must match the exports of `mod.rs`,
// where they are documented.

declare module "*/index.js" {
  export function initSync(options: { module: WebAssembly.Module }): void;
  /** What a request must wait for before its next attempt, as `attempt.rs` encodes it. */
  export type Need =
    | [kind: "limiter", client: string]
    | [kind: "body", limit: number]
    | [kind: "turn", isSearch: boolean]
    | [kind: "key", deferred: [key: string, deadline: number]];
  /** How an attempt ended. */
  export type Outcome = Response | Need;
  export function attempt(request: Request, env: object, context: object, state?: object): Outcome | Promise<Outcome>;
  export function resume(attempt: number, operation: number, value: unknown, isSearch: boolean): Outcome | undefined;
  export function refresh(env: object, context: object): unknown;
  export function freePlaces(isSearch: boolean): number;
  export function refuseAsBusy(request: Request): Response;
  export function dropService(): void;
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

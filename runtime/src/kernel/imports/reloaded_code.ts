/** One version of the app's code, as the development server has bundled it. */
export interface ReloadedCode {
  /** Takes a path without its extension. `fromDisk` imports a module that is not in the bundle. */
  importModule(
    path: string,
    fromDisk: () => Promise<Record<string, unknown>>,
  ): Promise<Record<string, unknown>>;
  loadImportCycles(): Promise<void>;
}

let current: ReloadedCode | undefined;
let version = 0;

export function useReloadedCode(code: ReloadedCode): void {
  current = code;
  version += 1;
}

/** Undefined everywhere but in the development server. */
export function reloadedCode(): ReloadedCode | undefined {
  return current;
}

/** Changes at each reload. Whatever keeps one of the app's classes has to drop it then. */
export function codeVersion(): number {
  return version;
}

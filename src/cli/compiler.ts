/** By then every thread has loaded its bytecode, which V8 takes only under the flags that it was saved with. */
const DELAY_MILLISECONDS = 300;

/**
 * The hot loops are in WebAssembly, and V8 would spend more on optimising the JavaScript around them than that
 * saves. This leaves it only what is very hot, and keeps its room for short-lived objects from growing with the
 * video's length. It spares about a tenth of the CPU time of a run, and nothing depends on it: other versions of Node
 * go without. So does the library, since the process is not its own.
 */
export function calmCompiler(): void {
  const calm = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString(
      '--no-turbo-inlining --interrupt-budget=2000000 --semi-space-growth-factor=1',
    );
  // Later engines have other flags, and complain of unknown ones.
  if (process.versions.node.startsWith('20.')) setTimeout(() => void calm(), DELAY_MILLISECONDS).unref();
}

/** The text of `thread.ts`, with all that it imports. scripts/build-watchdog-script.js writes the module. */
declare module '#watchdog-script' {
  const text: string;
  export default text;
}

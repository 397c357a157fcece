/** The text of dist/snakepit.js. scripts/build.js writes the module. */
declare module '#sdk-script' {
  const script: string;
  export default script;
}

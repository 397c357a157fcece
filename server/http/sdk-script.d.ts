/** The texts of dist/snakepit.js and dist/snakepit-replay.js. scripts/build-sdk-scripts.js writes the module. */
declare module '#sdk-script' {
  const texts: Record<string, string>;
  export default texts;
}

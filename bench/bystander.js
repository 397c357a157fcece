// One snake player, who tells its parent the longest that it waited for a tick.
import { connect } from '../dist/client/sdk/index.js';

const room = await (await connect(process.argv[2])).create();
let last = performance.now();
let longest = 0;
function note() {
  longest = Math.max(longest, performance.now() - last);
  last = performance.now();
}
room.on('tick', note);
process.on('disconnect', () => process.exit());
process.on('message', () => {
  note();
  process.send(longest, () => process.exit());
});
process.send('playing');

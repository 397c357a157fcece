import { counter } from '../support/games.js';
import { table } from '../support/table.js';

export default (server) => {
  server.register(counter);
  server.register(table);
};

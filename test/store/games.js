import { counter } from '../support/games.js';

export default (server) => {
  server.register(counter);
};

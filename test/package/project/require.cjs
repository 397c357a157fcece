const { createServer } = require('snakepit/server');
const { connect, SnakepitError } = require('snakepit/client');

// A program that mixes require and import has one copy of the package, so `instanceof` holds.
import('snakepit/server').then((imported) => {
  console.log(typeof createServer, typeof connect, imported.SnakepitError === SnakepitError);
});

// What `/snakepit.js` holds. The replay reader would add a sixth to every player's download, so only the package has it.
export { SnakepitError } from '../../shared/errors.js';
export { connect } from './client.js';

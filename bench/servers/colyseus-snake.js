// The same arena on Colyseus: the rules run on plain objects, and the schema state is only written to.
import { schema, t } from '@colyseus/schema';
import { SteppedRoom } from './colyseus-room.js';

// One number a cell, with the head last, makes a move one push and one shift: the smallest patch that we found.
const Snake = schema(
  { name: t.string(), direction: t.uint8(), score: t.uint16(), body: t.array('uint16') },
  'Snake',
);
const Arena = schema(
  { tick: t.uint32(), width: t.uint16(), height: t.uint16(), snakes: t.map(Snake), food: t.array('uint16') },
  'Arena',
);

const DIRECTIONS = ['LEFT', 'UP', 'RIGHT', 'DOWN'];
const DX = [-1, 0, 1, 0];
const DY = [0, -1, 0, 1];
const SPAWN_MARGIN = 10;

export class ArenaRoom extends SteppedRoom {
  state = new Arena();
  players = new Map();
  food = [];
  foodCells = new Set();
  tick = 0;

  messages = {
    ready: (client) => {
      this.players.get(client.sessionId).isReady = true;
    },
    change: (client, name) => {
      const { snake, turns, heading } = this.players.get(client.sessionId);
      const direction = DIRECTIONS.indexOf(name);
      if (!snake || direction < 0 || turns.length >= 3) return;
      if (direction % 2 !== (turns.at(-1) ?? heading) % 2) turns.push(direction);
    },
  };

  onCreate({ maxPlayers, tickRate, width, height, startLength, food }) {
    Object.assign(this, { maxClients: maxPlayers, width, height, startLength, foodCount: food });
    Object.assign(this.state, { tick: 0, width, height });
    this.bodies = new Uint8Array(width * height);
    this.startSteps(tickRate);
  }

  onJoin(client, { name }) {
    this.players.set(client.sessionId, { client, name, snake: undefined, turns: [], isReady: false });
  }

  onLeave({ sessionId }) {
    const player = this.players.get(sessionId);
    if (player.snake) this.remove(player);
    this.players.delete(sessionId);
  }

  step() {
    const { state, bodies } = this;
    const heads = new Map();
    const dead = [];
    state.tick = ++this.tick;
    for (const player of this.players.values()) {
      if (player.snake) this.move(player, heads, dead);
    }
    for (const [cell, players] of heads) {
      for (const player of players) {
        const { length } = player.cells;
        const rival = players.find((other) => other !== player && other.cells.length >= length);
        if (bodies[cell] > players.length) dead.push([player, 'snake']);
        else if (rival) dead.push([player, 'head']);
      }
    }
    for (const [player, cause] of dead) {
      player.client.send('die', {
        id: player.client.sessionId,
        cause,
        by: null,
        at: { x: player.x, y: player.y },
      });
      this.remove(player);
    }
    for (const player of this.players.values()) {
      if (player.isReady && !player.snake) this.spawn(player);
      player.isReady = false;
    }
    while (this.food.length < this.foodCount) {
      const cell = this.freeCell(0);
      this.foodCells.add(cell);
      this.food.push(cell);
      state.food.push(cell);
    }
  }

  move(player, heads, dead) {
    const { bodies, width, height } = this;
    const { snake, body, cells } = player;
    if (player.turns.length > 0) snake.direction = player.heading = player.turns.shift();
    player.x += DX[player.heading];
    player.y += DY[player.heading];
    if (player.x < 0 || player.y < 0 || player.x >= width || player.y >= height) {
      dead.push([player, 'wall']);
      return;
    }
    const cell = player.y * width + player.x;
    cells.push(cell);
    body.push(cell);
    bodies[cell] += 1;
    heads.set(cell, [...(heads.get(cell) ?? []), player]);
    if (this.foodCells.delete(cell)) {
      const index = this.food.indexOf(cell);
      this.food.splice(index, 1);
      this.state.food.splice(index, 1);
      snake.score += 1;
    } else {
      bodies[cells.shift()] -= 1;
      body.shift();
    }
  }

  spawn(player) {
    const { width, height } = this;
    const cell = this.freeCell(SPAWN_MARGIN);
    const [x, y] = [cell % width, Math.floor(cell / width)];
    const roomAhead = [x, y, width - x, height - y];
    const direction = roomAhead.indexOf(Math.max(...roomAhead));
    const snake = new Snake().assign({ name: player.name, direction, score: 0 });
    const cells = new Array(this.startLength).fill(cell);
    snake.body.push(...cells);
    this.bodies[cell] = this.startLength;
    Object.assign(player, { snake, body: snake.body, cells, heading: direction, turns: [], x, y });
    this.state.snakes.set(player.client.sessionId, snake);
  }

  remove(player) {
    for (const cell of player.cells) this.bodies[cell] -= 1;
    this.state.snakes.delete(player.client.sessionId);
    player.snake = undefined;
  }

  freeCell(margin) {
    const { width, height } = this;
    const within = (size) => margin + Math.floor(Math.random() * (size - 2 * margin));
    for (;;) {
      const cell = within(height) * width + within(width);
      if (this.bodies[cell] === 0 && !this.foodCells.has(cell)) return cell;
    }
  }
}

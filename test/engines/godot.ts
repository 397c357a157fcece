import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { root } from '../../scripts/project.js';
import { launch } from '../support/process.js';
import { scratchFolder } from '../support/server.js';

export const godot = findProgram('godot3-server');

/** What the editor writes when it finds the add-on's `class_name`. A project with no name has no user folder. */
const PROJECT = `config_version=4
_global_script_classes=[ { "base": "Node", "class": "Snakepit", "language": "GDScript", "path": "res://addons/snakepit/snakepit.gd" } ]
[application]
config/name="Game"
`;

/** Runs Godot 3 on a new project that has the add-on and `files`. A script error fails the test. */
export function runGodot(files, args, env = {}) {
  const folder = scratchFolder();
  cpSync(join(root, 'engines/godot3'), folder, { recursive: true });
  for (const [name, text] of Object.entries({ 'project.godot': PROJECT, ...files }))
    writeFileSync(join(folder, name), text);
  const running = launch(godot, ['--path', folder, ...args], { env: { HOME: folder, ...env } });
  onTestFinished(() => expect(running.output.stderr + running.output.stdout).not.toContain('SCRIPT ERROR'));
  return running;
}

/** The add-on's node in a real Godot, steered by puppet.gd. Those with the same `home` share their user folder. */
export async function godotClient(url, home = scratchFolder()) {
  const puppet = readFileSync(join(import.meta.dirname, 'puppet.gd'));
  const listener = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void listener.close());
  await once(listener, 'listening');
  const { exited } = runGodot({ 'puppet.gd': puppet }, ['-s', 'puppet.gd'], {
    HOME: home,
    XDG_DATA_HOME: home,
    PUPPET_PORT: listener.address().port,
  });
  const failed = exited.then(({ stderr }) => Promise.reject(new Error(stderr)));
  const [socket] = await Promise.race([once(listener, 'connection'), failed]);
  const signals = [];
  createInterface(socket.setNoDelay())
    .on('error', () => {})
    .on('line', (line) => signals.push(JSON.parse(line)));

  const client = {
    call: (...words) => void socket.write(`${Buffer.from(JSON.stringify(words)).toString('base64')}\n`),
    /** The arguments of each such signal so far. */
    all: (name) => signals.filter(([each]) => each === name).map((signal) => signal.slice(1)),
    /** Waits until the signal has come `count` times, and gives the arguments of that one. */
    async nth(name, count = 1) {
      await expect.poll(() => client.all(name).length, { message: name }).toBeGreaterThanOrEqual(count);
      return client.all(name)[count - 1];
    },
    async get(property) {
      const count = client.all('got').length + 1;
      client.call('get', property);
      return (await client.nth('got', count))[0];
    },
  };
  client.call('connect_to_server', url);
  return client;
}

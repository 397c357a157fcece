import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createContext, runInContext } from 'node:vm';
import { onTestFinished } from 'vitest';
import { root } from '../../scripts/project.js';
import { iniFiles, network, resources, VALUES } from './gml-built-ins.js';

export const EVENTS = ['Create_0', 'Step_0', 'Other_62', 'Other_68', 'CleanUp_0'];
export const CALLBACKS = [100, 101, 102, 103, 104]
  .map((id) => `CallBack${id}`)
  .concat('PlayerJoinedRoom', 'PlayerLeftRoom');

const read = (path) => readFileSync(join(root, 'engines/gamemaker', path), 'utf8');
export const eventCode = (name) => read(`objects/MultiPlayer/${name}.gml`);
export const scriptCode = (name) => read(`scripts/${name}/${name}.gml`);

/** The client keeps to the part of GML that is JavaScript but for these. */
const toJavaScript = (gml) =>
  gml
    .replace(/\[\$ "(\w+)"\](?! = )/g, '["$$$1"]')
    .replace(/\[[$?] /g, '[')
    .replace(/\bexit;/g, 'return;');

/**
 * Runs the MultiPlayer object's own GML, at 60 steps a second, on stand-ins for GameMaker's built-ins. That tests
 * its logic and its messages, and not GameMaker.
 */
export function gameMaker(settings, { isHtml5 = false, callbacks = {}, files = {} } = {}) {
  const instance = {};
  const calls = [];
  const sent = [];
  const held = new Set();
  let isAlive = true;
  let skipped = 0;
  const globals = {
    ...VALUES,
    ...resources(held, isHtml5),
    ...iniFiles(files),
    ...network(fire, sent),
    ...Object.fromEntries(CALLBACKS.map((name) => [name, (...args) => calls.push([name, ...args])])),
    ...callbacks,
    MultiPlayer: instance,
    id: instance,
    instance_number: () => 1,
    async_load: undefined,
    undefined,
    get current_time() {
      return Math.round(performance.now()) + skipped;
    },
  };
  createContext(globals);
  runInContext(toJavaScript(scriptCode('MultiPlayerFunctions')), globals);

  // Any name that is not global is an instance variable, which must be set before it is read.
  const scope = new Proxy(instance, {
    has: (_, name) => !(name in globals),
    get(_, name) {
      if (typeof name === 'symbol' || name in instance) return instance[name];
      throw new Error(`${name} is not set.`);
    },
  });
  const compile = (name) =>
    runInContext(`(scope) => { with (scope) (() => { ${toJavaScript(eventCode(name))} })(); }`, globals);
  const events = Object.fromEntries(EVENTS.map((name) => [name, compile(name)]));
  function fire(name, map) {
    globals.async_load = map;
    if (isAlive) events[name](scope);
  }

  fire('Create_0');
  Object.assign(instance, settings);
  const steps = setInterval(() => fire('Step_0'), 16);
  function end() {
    clearInterval(steps);
    fire('CleanUp_0');
    isAlive = false;
  }
  onTestFinished(end);
  return {
    instance,
    sent,
    held,
    end,
    SendStruct: globals.SendStruct,
    MultiPlayerPush: globals.MultiPlayerPush,
    ChangeRooms: globals.ChangeRooms,
    MultiPlayerSignIn: globals.MultiPlayerSignIn,
    MultiPlayerLeaderboard: globals.MultiPlayerLeaderboard,
    /** The arguments of each call of one of the user's functions. */
    all: (name) => JSON.parse(stringifyCalls(calls.filter(([each]) => each === name))),
    /** Puts the game's clock ahead. */
    skip(milliseconds) {
      skipped += milliseconds;
    },
  };
}

const stringifyCalls = (calls) => VALUES.json_stringify(calls.map((call) => call.slice(1)));

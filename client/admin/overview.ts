import type { AdminStats, NodeFigures, QueueFigures } from '../../shared/admin-types.js';
import { h, setText } from '../page/ui/dom.js';
import { chart } from './chart.js';
import type { Desk } from './desk.js';
import { Poller } from './poller.js';
import { counted, formatNumber, liveList } from './widgets.js';

const milliseconds = (value: number): string => `${formatNumber(Number(value.toPrecision(2)))} ms`;

function nodeRow() {
  const [name, load] = [h('b', { class: 'key' }), h('span')];
  return {
    element: h('li', {}, name, ' ', load),
    show(node: NodeFigures) {
      setText(name, node.name);
      const spectators = node.spectators > 0 ? `, ${counted(node.spectators, 'spectator')}` : '';
      setText(load, `${counted(node.rooms, 'room')}, ${counted(node.players, 'player')}${spectators}`);
    },
  };
}

function queueRow() {
  const [name, load] = [h('b'), h('span')];
  return {
    element: h('li', {}, name, ' ', load),
    show({ game, queue, waiting, longestWait }: QueueFigures) {
      setText(name, `Queue ${game}/${queue}`);
      const wait = `the longest for ${formatNumber(Math.floor(longestWait))} s`;
      setText(load, waiting > 0 ? `${counted(waiting, 'player')} waiting, ${wait}` : 'no one waiting');
    },
  };
}

/** The charts, the nodes that answered, and the queues. */
export function overview({ api, signal, fail }: Desk, onAnswer: () => void) {
  const players = chart('Players', [''], formatNumber, 2);
  const tickTime = chart('Tick time', ['mean', 'worst'], milliseconds, 0.1);
  const lateness = chart('Lateness', ['mean', 'worst'], milliseconds, 2);
  const nodeList = h('ul', { class: 'nodes', 'aria-label': 'Nodes' });
  const showNodes = liveList<NodeFigures & { id: string }>(nodeList, nodeRow);
  const queueList = h('ul', { class: 'queues', 'aria-label': 'Queues' });
  const showQueues = liveList<QueueFigures & { id: string }>(queueList, queueRow);

  function show({ nodes, queues = [], samples, sampleSeconds }: AdminStats): void {
    onAnswer();
    const playersNow = nodes.reduce((sum, node) => sum + node.players, 0);
    players.show([[...samples.slice(0, -1).map((sample) => sample.players), playersNow]], sampleSeconds);
    for (const [each, name] of [
      [tickTime, 'tickTime'],
      [lateness, 'lateness'],
    ] as const) {
      const timings = samples.map((sample) => sample[name]);
      each.show([timings.map(({ mean }) => mean), timings.map(({ worst }) => worst)], sampleSeconds);
    }
    showNodes(nodes.map((node, index) => ({ ...node, id: String(index) })));
    showQueues(queues.map((queue, index) => ({ ...queue, id: String(index) })));
  }

  const poller = new Poller({ everyMs: 2000, signal, ask: () => api.stats(), show, fail });
  poller.refresh();
  const charts = [players, tickTime, lateness].map(({ element }) => element);
  return {
    element: h('section', { class: 'overview' }, ...charts, nodeList, queueList),
    refresh: () => poller.refresh(),
  };
}

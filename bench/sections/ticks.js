import { checkColyseusPlays, contenders } from '../contenders.js';
import { interleave, measure, target, WORK } from '../measure.js';

async function compare(roomSize, names) {
  await checkColyseusPlays(WORK);
  const cases = names.map((name) => [
    name,
    async () => {
      const run = await measure(contenders[name], { ...WORK, roomSize });
      return {
        cpuMicros: run.cpu,
        inKernel: run.kernelCpu,
        bytesDown: run.bytesDown,
        bytesUp: run.bytesUp,
        lateP99Ms: run.lateMs.p99,
        heapKb: run.heapKb,
        rssKb: run.rssKb,
        deathsPer1000: (run.deaths * 1000) / run.ticks,
        refused: run.refused,
      };
    },
  ]);
  const table = await interleave(Object.fromEntries(cases));
  const ratio = (figure, other) => table.Snakepit[figure] / table[other][figure];
  const bytes = (name) => table[name].bytesDown + table[name].bytesUp;
  return { table, ratio, bytesRatio: bytes('Snakepit') / bytes('Colyseus') };
}

export async function roomsOf8() {
  const { table, ratio, bytesRatio } = await compare(8, Object.keys(contenders));
  const targets = [
    target('CPU against Colyseus', ratio('cpuMicros', 'Colyseus'), { atMost: 0.65 }),
    target('CPU against the floor', ratio('cpuMicros', 'floor'), { atMost: 1.5 }),
    target('bytes, both ways, against Colyseus', bytesRatio, { atMost: 0.25 }),
    target('heap against Colyseus', ratio('heapKb', 'Colyseus'), { atMost: 1 }),
    target('resident memory against Colyseus', ratio('rssKb', 'Colyseus'), { atMost: 1 }),
  ];
  return { title: `${WORK.players} players in rooms of 8, per player (and tick)`, table, targets };
}

export async function roomsOf32() {
  const { table, bytesRatio } = await compare(32, ['Snakepit', 'Colyseus']);
  const targets = [target('bytes, both ways, against Colyseus', bytesRatio, { atMost: 0.15 })];
  return { title: `${WORK.players} players in rooms of 32, per player (and tick)`, table, targets };
}

export async function tenTimesTheRooms() {
  const withPlayers = (players) => async () => {
    const { cpu, heapKb } = await measure(contenders.Snakepit, { ...WORK, players });
    return { cpuMicros: cpu, heapKb };
  };
  const table = await interleave({ '30 rooms': withPlayers(240), '300 rooms': withPlayers(2400) });
  const ratio = (figure) => table['300 rooms'][figure] / table['30 rooms'][figure];
  const targets = ['cpuMicros', 'heapKb'].map((figure) =>
    target(`${figure} per player`, ratio(figure), { atMost: 1.2 }),
  );
  return { title: 'Ten times the rooms', table, targets };
}

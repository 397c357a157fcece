import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Inbox } from '../../client/sdk/peers/inbox.js';
import { cable } from '../support/cable.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const refusal = (code, words = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(words) });

const range = (length) => Array.from({ length }, (_, index) => index);

async function pair(options = {}) {
  const { url, port } = await startServer(options);
  const line = await cable(port);
  const room = await (await sdkClient(line.url)).create({ game: 'relay' });
  const other = await (await sdkClient(url)).join(room.key);
  const heard = [];
  other.channel('chat').on('message', (...args) => heard.push(args));
  return {
    url,
    line,
    room,
    heard,
    chat: room.channel('chat'),
    messages: () => heard.map(([message]) => message),
  };
}

describe('a channel in Node', () => {
  it('carries text, JSON and binary through the server, and says so', async () => {
    const { room, chat, heard } = await pair();
    const values = ['', '{"not":"json"}', '\ufeffé🐍', { a: [1, null] }, 0, false, null];
    const bytes = new Uint8Array([9, 0, 255, 7]);
    const routes = [...values, bytes.subarray(1, 3), bytes.buffer].map((value) => chat.send(value));
    room.channel('other').send('not for chat');
    chat.send('last');
    expect(new Set(routes)).toEqual(new Set(['server']));
    const expected = [...values, new Uint8Array([0, 255]), bytes, 'last'];
    await expect.poll(() => heard).toEqual(expected.map((value) => [value, room.playerId, 'server']));
  });

  it('takes the largest message under the longest name, and refuses one byte more', async () => {
    const { url, room } = await pair();
    const name = '\u0001'.repeat(64);
    const channel = room.channel(name);
    const arrived = nextEvent((await (await sdkClient(url)).join(room.key)).channel(name), 'message');
    const largest = '"'.repeat(channel.maxMessageSize);
    expect(() => channel.send(`${largest}"`)).toThrow(refusal('too-large', String(channel.maxMessageSize)));
    channel.send(largest);
    expect(await arrived).toBe(largest);
  });

  it("paces a burst to the server's rate, and signals when the buffer has drained", async () => {
    const { chat, messages } = await pair();
    chat.bufferedAmountLowThreshold = 200;
    const amounts = [];
    chat.on('bufferedAmountLow', () => amounts.push(chat.bufferedAmount));
    const numbers = Array.from({ length: 120 }, (_, index) => index);
    for (const number of numbers) chat.send(number);
    expect(chat.bufferedAmount).toBeGreaterThan(200);
    await expect.poll(messages).toEqual(numbers);
    await expect.poll(() => chat.bufferedAmount).toBe(0);
    expect(amounts).toEqual([expect.toSatisfy((amount) => amount > 0 && amount <= 200)]);
  });

  it('delivers once and in order across a lost link of the sender', async () => {
    const { room, line, chat, messages } = await pair();
    line.loseAnswers();
    chat.send('unanswered');
    await expect.poll(messages).toEqual(['unanswered']);
    const lost = nextEvent(room, 'status');
    line.unplug();
    await lost;
    chat.send('offline');
    line.plugIn();
    await nextEvent(room, 'status');
    chat.send('back');
    await expect.poll(messages).toEqual(['unanswered', 'offline', 'back']);
  });

  it("drops a member's rubbish without a word", async () => {
    const { url, room, chat, messages } = await pair();
    const logged = vi.spyOn(console, 'error');
    const stranger = await plainClient(url);
    await stranger.join({ room: room.key });
    for (const data of ['%%%', 'AA==', btoa('\u0001'.repeat(12))]) {
      expect(await stranger.ask('channel', 'chat', data, [])).toEqual({ ok: true });
    }
    chat.send('fine');
    await expect.poll(messages).toEqual(['fine']);
    expect(logged).not.toHaveBeenCalled();
    logged.mockRestore();
  });

  it('refuses what JSON would make {} of, and a Blob at any depth, as `publish` does, and loses no other message', async () => {
    const { room, chat, messages } = await pair();
    const opaque = {
      Blob: new Blob(['a']),
      File: new File(['a'], 'a.txt'),
      Map: new Map([[1, 2]]),
      Set: new Set([1]),
      Error: new Error('a'),
      RegExp: /a/,
      Promise: Promise.resolve(),
    };
    for (const [kind, value] of Object.entries(opaque)) {
      for (const message of value instanceof Blob ? [value, { list: [value] }] : [value]) {
        expect(() => chat.send(message)).toThrow(refusal('bad-request', kind));
        await expect(room.publish('id', message)).rejects.toEqual(refusal('bad-request', kind));
      }
    }
    chat.send([{}, [], new Set([1]), new Date(0), Object(1), new Float32Array([7])]);
    await expect.poll(messages).toEqual([[{}, [], {}, '1970-01-01T00:00:00.000Z', 1, { 0: 7 }]]);
  });

  it('refuses a message when 15 MB are waiting', async () => {
    const { chat } = await pair();
    const fill = () => range(1400).map(() => chat.send(new Uint8Array(11_000)));
    expect(fill).toThrow(refusal('rate-limited', 'full'));
    expect(Math.floor(chat.bufferedAmount / 100_000)).toBe(150);
  });

  it('refuses misuse by name', async () => {
    const { room, chat } = await pair();
    expect(room.channel('chat', { ordered: true })).toBe(chat);
    expect(() => room.channel('chat', { ordered: false })).toThrow(refusal('bad-request', 'other options'));
    expect(() => room.channel('')).toThrow(refusal('bad-request', 'name'));
    for (const options of [
      { maxRetransmits: 1, maxPacketLifeTime: 1 },
      { maxRetransmits: -1 },
      { maxPacketLifeTime: 0.5 },
    ]) {
      expect(() => room.channel('new', options)).toThrow(refusal('bad-request', 'maxRetransmits'));
    }
    for (const value of [undefined, 1n, () => {}])
      expect(() => chat.send(value)).toThrow(refusal('bad-request'));
    await expect(room.voice.start()).rejects.toEqual(refusal('unsupported', 'browser'));
    expect(() => Object.assign(room.voice, { sensitivity: 101 })).toThrow(
      refusal('bad-request', 'sensitivity'),
    );
    await room.leave();
    expect(() => chat.send('late')).toThrow(refusal('not-in-room'));
    expect(() => room.channel('late')).toThrow(refusal('not-in-room'));
  });
});

describe("a channel's inbox", () => {
  function inbox({ isReliable = true } = {}) {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const box = new Inbox(true, isReliable);
    const delivered = [];
    const take = (number, patience = 0, cost = 1000) =>
      box.take({ number, patience, cost, deliver: () => delivered.push(number) });
    return { delivered, take };
  }

  it('gives each message once and in order, however often the route changes and whichever is faster', () => {
    const stretches = fc.array(fc.record({ length: fc.integer({ min: 1, max: 5 }), swallowed: fc.nat(5) }));
    const check = (stretches, picks) => {
      const { delivered, take } = inbox();
      const [server, direct] = [[], []];
      let count = 0;
      for (const [index, { length, swallowed }] of stretches.entries()) {
        const numbers = Array.from({ length }, () => ++count);
        if (index % 2 === 0) server.push(...numbers.map((number) => [number]));
        else {
          // The link then fails. What was not confirmed goes again, and may come by the link as well.
          direct.push(...numbers.map((number, at) => [number, at ? 0 : 30]));
          server.push(...numbers.map((number, at) => [number, 0, at < length - swallowed]));
        }
      }
      while (server[0] || direct[0]) {
        const isDirect = direct[0] && (!server[0] || picks.next().value);
        // The sender goes on only after a confirmation that it has had.
        if (isDirect || (server[0][2] && direct[0]?.[0] <= server[0][0])) take(...direct.shift());
        else if (server[0][2]) server.shift();
        else take(server.shift()[0]);
      }
      expect(delivered).toEqual(range(count).map((index) => index + 1));
    };
    fc.assert(fc.property(stretches, fc.infiniteStream(fc.boolean()), check), { seed: 1, numRuns: 300 });
  });

  it('waits for as long as earlier messages keep coming, and gives up on one that never does', () => {
    const { delivered, take } = inbox();
    take(4, 30);
    for (const number of [1, 2]) {
      vi.advanceTimersByTime(29_000);
      take(number);
      take(4 + number);
    }
    expect(delivered).toEqual([1, 2]);
    vi.advanceTimersByTime(30_000);
    expect(delivered).toEqual([1, 2, 4, 5, 6]);
  });

  it('waits for a message that the server refused at first, but not long for one that it missed', () => {
    const { delivered, take } = inbox();
    for (const number of [1, 3, 4, 2, 9]) take(number);
    expect(delivered).toEqual([1, 2, 3, 4]);
    vi.advanceTimersByTime(3000);
    take(900_000);
    expect(delivered).toEqual([1, 2, 3, 4, 9, 900_000]);
  });

  it('holds at most 20 MB', () => {
    const { delivered, take } = inbox();
    for (const index of range(2000)) take(2 + index, index ? 0 : 30, 10_000);
    expect(delivered).toEqual([]);
    take(2002);
    expect(delivered).toHaveLength(2001);
  });

  it('drops what was overtaken where loss is allowed, but not the messages of a reopened channel', () => {
    const { delivered, take } = inbox({ isReliable: false });
    for (const number of [900_002, 900_001, 900_003, 7]) take(number);
    expect(delivered).toEqual([900_002, 900_003, 7]);
  });
});

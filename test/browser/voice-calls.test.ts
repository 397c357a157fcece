import { describe, expect, it } from 'vitest';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import {
  expectSilence,
  expectSound,
  linksOf,
  sdkPage,
  sdkPages,
  startVoice,
  useChromium,
} from '../support/voice.js';

describe.skipIf(!hasChromium)('a call', { timeout: 90_000 }, () => {
  const chromium = useChromium();

  const set = (page, properties) =>
    page.evaluate((given) => void Object.assign(room.voice, given), properties);
  const speakingAt = (page) => page.evaluate(() => [...room.voice.speaking]);

  async function callOfTwo() {
    const { url } = await startServer();
    const pages = await sdkPages(chromium, url, 2);
    await startVoice(pages);
    await Promise.all(pages.map((page) => expectSound(page)));
    return pages;
  }

  it('carries sound between three browsers directly, with no outside server', async () => {
    const { url } = await startServer();
    const pages = await sdkPages(chromium, url, 3);
    await startVoice(pages);
    await Promise.all(pages.map((page) => expectSound(page, 2)));
    for (const page of pages)
      expect((await linksOf(page)).map(({ way }) => way)).toEqual(['direct', 'direct']);
    expect(await pages[0].evaluate(() => connections[0].getConfiguration().iceServers)).toEqual([]);
    expect(await pages[0].evaluate(() => microphones[0].getSettings())).toMatchObject({
      echoCancellation: true,
      noiseSuppression: true,
    });
  });

  it('makes one link when two start in the same instant, and a new one after a stop', {
    tags: 'long',
  }, async () => {
    const [ada, bob] = await callOfTwo();
    for (const page of [ada, bob]) expect(await page.evaluate(() => connections.length)).toBe(1);

    await ada.evaluate(async () => {
      room.voice.stop();
      const abandoned = room.voice.start();
      room.voice.stop();
      await Promise.all([abandoned, room.voice.start(), room.voice.start()]);
    });
    for (const page of [ada, bob]) {
      await expectSound(page);
      expect(await linksOf(page)).toHaveLength(1);
    }
    expect(await ada.evaluate(() => microphones.map((track) => track.readyState))).toEqual(['ended', 'live']);
  });

  it('mutes my microphone alone, and deafens my ears alone', { tags: 'long' }, async () => {
    const [ada, bob] = await callOfTwo();
    await expect.poll(() => speakingAt(bob)).toEqual(expect.arrayContaining([ada.id, bob.id]));

    await set(ada, { muted: true });
    await Promise.all([expectSilence(bob), expectSound(ada)]);
    expect(await speakingAt(bob)).not.toContain(ada.id);
    expect(await speakingAt(ada)).not.toContain(ada.id);

    await set(ada, { muted: false, deafened: true });
    await Promise.all([expectSilence(ada), expectSound(bob)]);

    await set(ada, { deafened: false });
    await expectSound(ada);
    await ada.evaluate((id) => room.voice.setVolume(id, 0.25), bob.id);
    expect(await ada.evaluate(() => speakers.map(({ volume }) => volume))).toEqual([0.25]);
  });

  it('sends nothing under the threshold, with no timer or animation frame, as in a hidden tab', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer();
    const [ada, bob] = await sdkPages(chromium, url, 2);
    await ada.evaluate(() => {
      const context = new AudioContext();
      const tone = new OscillatorNode(context, { frequency: 1000 });
      const output = context.createMediaStreamDestination();
      window.loudness = new GainNode(context, { gain: 0.03 });
      tone.connect(loudness).connect(output);
      tone.start();
      window.testMicrophone = () => output.stream;
      room.voice.on('level', (level) => Object.assign(window, { level }));
      room.voice.sensitivity = 0;
    });
    await startVoice([ada, bob]);
    await expectSound(bob);
    // A tone of amplitude 0.03 is at -33.5 dB.
    await expect.poll(() => ada.evaluate(() => Math.round(level))).toBe(52);

    await ada.evaluate(() => {
      for (let timer = setTimeout(() => {}); timer > 0; timer--) clearInterval(timer);
      window.setTimeout = window.setInterval = window.requestAnimationFrame = () => 0;
    });
    await set(ada, { sensitivity: 60 });
    await Promise.all([expectSilence(bob), expectSound(ada)]);
    await ada.evaluate(() => void loudness.gain.setValueAtTime(0.2, 0));
    await expectSound(bob);
  });

  it('links up after a lost link to the server, and frees everything on leaving or changing rooms', {
    tags: 'long',
  }, async () => {
    const { url, port } = await startServer();
    const line = await cable(port);
    const ada = await sdkPage(chromium, line.url, {});
    const bob = await sdkPage(chromium, url, ada.key);
    await startVoice([ada]);
    line.unplug();
    await startVoice([bob]);
    line.plugIn();
    await Promise.all([expectSound(ada), expectSound(bob)]);
    const stateOf = (page) =>
      page.evaluate(() => [connections[0].signalingState, microphones[0].readyState, room.voice.active]);

    await ada.evaluate(() => room.leave());
    expect(await stateOf(ada)).toEqual(['closed', 'ended', false]);
    await expect.poll(() => stateOf(bob)).toEqual(['closed', 'live', true]);
    await bob.evaluate(() => client.create({ game: 'relay' }).then(() => {}));
    expect(await stateOf(bob)).toEqual(['closed', 'ended', false]);
    expect(await bob.evaluate(() => room.voice.start().catch((error) => error.code))).toBe('not-in-room');
  });

  it('is not harmed by a member who sends rubbish, and makes no link before opting in', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer();
    const [ada, bob] = await sdkPages(chromium, url, 2);
    const stranger = await plainClient(url);
    await stranger.join({ room: ada.key });
    await stranger.ask('peer join', { session: '!', voice: true });
    await expect.poll(() => ada.evaluate(() => room.voice.members.length)).toBe(1);
    expect(await ada.evaluate(() => [connections.length, microphoneRequests])).toEqual([0, 0]);

    await startVoice([ada, bob]);
    const peers = await stranger.first('peers', (all) => all.length === 3);
    for (const { id, session } of peers.filter((peer) => peer.session !== '!')) {
      const tag = `!,${session}`;
      const fields = [{ sdp: 7 }, { sdp: 'm=audio\nm=application', round: 1 }, { candidates: [null, 1, {}] }];
      for (const data of [null, 'text', [], ...fields.map((field) => ({ tag, ...field }))]) {
        expect(await stranger.ask('signal', id, data)).toEqual({ ok: true });
      }
    }
    await Promise.all([expectSound(ada), expectSound(bob)]);
  });

  it('refuses a seventeenth member before asking for the microphone, and takes it once there is room', async () => {
    const { url } = await startServer();
    const [ada] = await sdkPages(chromium, url, 1, { maxPlayers: 17 });
    const others = await Promise.all(Array.from({ length: 16 }, () => plainClient(url)));
    for (const other of others) {
      await other.join({ room: ada.key });
      await other.ask('peer join', { session: 'listener', voice: true });
    }
    const refusal = await ada.evaluate(() =>
      room.voice.start().catch(({ code, message }) => ({ code, message })),
    );
    expect(refusal).toEqual({ code: 'voice-full', message: expect.stringContaining('16') });
    expect(await ada.evaluate(() => [room.voice.active, connections.length, microphoneRequests])).toEqual([
      false,
      0,
      0,
    ]);

    await others[0].ask('peer leave');
    await startVoice([ada]);
    await expect.poll(() => linksOf(ada)).toHaveLength(15);
  });
});

import { afterAll, beforeAll, expect } from 'vitest';
import { launchBrowser, openPage } from './browser.js';

/** A microphone that beeps twice a second, and links over loopback alone. */
const VOICE_FLAGS = ['--use-fake-device-for-media-stream', '--allow-loopback-in-peer-connection'];

/** One browser for the present suite. */
export function useChromium(extraFlags = []) {
  const chromium = {};
  beforeAll(async () => {
    chromium.browser = await launchBrowser([...VOICE_FLAGS, ...extraFlags], ['WebRtcHideLocalIpsWithMdns']);
  });
  afterAll(() => chromium.browser?.close());
  return chromium;
}

/** Runs in the page, and keeps what it makes of the browser's real parts where a test can look at them. */
export function recordParts() {
  Object.assign(window, { connections: [], microphones: [], speakers: [], receivingChannels: [] });
  window.RTCPeerConnection = class extends RTCPeerConnection {
    constructor(...args) {
      super(...args);
      connections.push(this);
      this.addEventListener('datachannel', ({ channel }) => receivingChannels.push(channel));
    }

    // The tests keep to loopback.
    async addIceCandidate(candidate) {
      if (/ 127\.0\.0\.1 \d+ typ /.test(candidate?.candidate) && !window.isFirewalled) {
        await super.addIceCandidate(candidate);
      }
    }
  };
  window.Audio = class extends Audio {
    constructor() {
      super();
      speakers.push(this);
    }
  };
  const devices = navigator.mediaDevices;
  if (!devices) return;
  const getUserMedia = devices.getUserMedia.bind(devices);
  window.microphoneRequests = 0;
  devices.getUserMedia = async (constraints) => {
    microphoneRequests++;
    const stream = await (window.testMicrophone?.() ?? getUserMedia(constraints));
    microphones.push(...stream.getTracks());
    return stream;
  };
}

export const openRecordedPage = ({ browser }, url, options = {}) =>
  openPage(browser, url, {
    permissions: ['microphone'],
    prepare: (page) => page.addInitScript(recordParts),
    ...options,
  });

/** Pages with the SDK alone, as the globals `client` and `room`, all in one new room. */
export async function sdkPages(chromium, url, count, roomOptions = {}) {
  const pages = [];
  while (pages.length < count) pages.push(await sdkPage(chromium, url, pages[0]?.key ?? roomOptions));
  return pages;
}

/** Joins by a key, or creates a room with these options. */
export async function sdkPage(chromium, url, keyOrOptions, connectOptions = {}) {
  const page = await openRecordedPage(chromium, new URL('healthz', url).href);
  await page.addScriptTag({ url: '/snakepit.js' });
  const seat = await page.evaluate(
    async ([wish, options]) => {
      window.client = await Snakepit.connect('/', options);
      window.room = await (typeof wish === 'string'
        ? client.join(wish)
        : client.create({ game: 'relay', ...wish }));
      return { id: room.playerId, key: room.key };
    },
    [keyOrOptions, connectOptions],
  );
  return Object.assign(page, seat);
}

export const startVoice = (pages) =>
  Promise.all(pages.map((page) => page.evaluate(() => room.voice.start())));

/** For each open peer connection: the sound that has been played from it, and the way that it takes. */
export const linksOf = (page) =>
  page.evaluate(() => {
    const describe = async (connection) => {
      const stats = await connection.getStats();
      const find = (type) => [...stats.values()].find((entry) => entry.type === type);
      const pair = stats.get(find('transport')?.selectedCandidatePairId);
      const local = stats.get(pair?.localCandidateId);
      return {
        energy: find('inbound-rtp')?.totalAudioEnergy ?? 0,
        seconds: find('inbound-rtp')?.totalSamplesDuration ?? 0,
        way: local?.relayProtocol ? `relay over ${local.relayProtocol}` : local && 'direct',
        port: local?.port,
        username: connection.getConfiguration().iceServers[0]?.username,
      };
    };
    return Promise.all(connections.filter(({ signalingState }) => signalingState !== 'closed').map(describe));
  });

/** Well under one beep, and well over the noise that a decoder makes up. */
const AUDIBLE_ENERGY = 1e-4;
const PATIENCE = { timeout: 45_000, interval: 150 };

/** Waits until new sound has arrived over exactly `count` links. */
export async function expectSound(page, count = 1) {
  const before = await linksOf(page);
  const loudLinks = async () =>
    (await linksOf(page)).filter(
      ({ energy }, index) => energy - (before[index]?.energy ?? 0) > AUDIBLE_ENERGY,
    );
  await expect.poll(loudLinks, PATIENCE).toHaveLength(count);
}

/** Waits until the page's one link has played, in silence, for as long as three beeps take. */
export async function expectSilence(page) {
  let [lastSound] = await linksOf(page);
  const silentSeconds = async () => {
    const [link] = await linksOf(page);
    if (link.energy - lastSound.energy > AUDIBLE_ENERGY) lastSound = link;
    return link.seconds - lastSound.seconds;
  };
  await expect.poll(silentSeconds, PATIENCE).toBeGreaterThan(1.5);
}

import { saved } from '../storage.js';
import { labelTool, toolButton } from '../ui/buttons.js';

/** A wave, the length of a note in seconds, and the notes in hertz. */
const TUNES = {
  meal: ['sine', 0.06, [660, 990]],
  spawn: ['triangle', 0.07, [392, 523, 659]],
  death: ['sawtooth', 0.09, [220, 165, 110, 73]],
  kill: ['square', 0.05, [523, 784, 1047]],
  count: ['sine', 0.14, [440]],
  go: ['sine', 0.3, [880]],
  win: ['triangle', 0.12, [523, 659, 784, 1047, 1319]],
  emote: ['sine', 0.05, [880, 1175]],
} satisfies Record<string, [OscillatorType, number, number[]]>;

let audio: AudioContext | undefined;
const isMuted = (): boolean => saved.muted.get() === 'true';

/** A browser lets sound start only in a gesture, and the game's sounds come with ticks. */
export function allowSounds(signal: AbortSignal): void {
  const wake = (): void => {
    if (isMuted()) return;
    audio ??= new AudioContext();
    if (audio.state !== 'running') audio.resume();
  };
  if (navigator.userActivation?.hasBeenActive) wake();
  for (const gesture of ['keyup', 'pointerup', 'click']) addEventListener(gesture, wake, { signal });
}

export function playSound(name: keyof typeof TUNES): void {
  if (isMuted() || document.hidden || audio?.state !== 'running') return;
  const [type, seconds, notes] = TUNES[name];
  for (const [index, frequency] of notes.entries()) {
    const start = audio.currentTime + index * seconds;
    const end = start + seconds * 1.8;
    const tone = new OscillatorNode(audio, { type, frequency });
    const volume = new GainNode(audio);
    const isHarsh = type === 'square' || type === 'sawtooth';
    volume.gain.setValueAtTime(isHarsh ? 0.05 : 0.14, start).exponentialRampToValueAtTime(0.001, end);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(end);
  }
}

export function muteButton(): HTMLButtonElement {
  const show = (): void => {
    labelTool(tool, isMuted() ? 'muted' : 'sound', isMuted() ? 'Unmute sounds' : 'Mute sounds');
    tool.classList.toggle('is-on', isMuted());
  };
  const tool = toolButton('sound', '', () => {
    saved.muted.set(String(!isMuted()));
    show();
    playSound('meal');
  });
  tool.classList.add('icon-only');
  show();
  return tool;
}

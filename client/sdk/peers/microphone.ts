import { ignore } from '../promises.js';

/** `asking`: the browser's prompt is open. `failed`: another program holds it, or the gate could not start. */
export type MicrophoneStatus = 'off' | 'asking' | 'on' | 'denied' | 'absent' | 'failed';

/**
 * Runs on the audio thread, which a hidden tab does not slow. It measures its first input, from 0 (-70 dB) to
 * 100 (full scale), and passes on its second, the same sound a little later, so that a word's start is kept.
 * The gate stays open for 0.4 s after the last loud block, and fades so as not to click.
 */
const GATE = `registerProcessor('gate',class extends AudioWorkletProcessor{
static parameterDescriptors=[{name:'threshold'}];gain=0;openUntil=0;peak=0;blocks=0;
process([[now=[]],[late=[]]],[[out]],{threshold:[threshold]}){
const level=100+Math.log10(now.reduce((sum,x)=>sum+x*x,0)/128)*100/7;
if(!threshold||level>threshold)this.openUntil=currentTime+.4;
const step=currentTime<this.openUntil?.004:-.004;
late.forEach((x,i)=>out[i]=x*(this.gain=Math.min(1,Math.max(0,this.gain+step))));
this.peak=Math.max(this.peak,level);
if(++this.blocks%20==0){this.port.postMessage(Math.min(100,this.peak));this.peak=0}
return true}})`;
const LOOK_AHEAD_SECONDS = 0.02;
const FAILURES: Record<string, MicrophoneStatus> = { NotAllowedError: 'denied', NotFoundError: 'absent' };

/**
 * The player's microphone, behind a noise gate. One lasts from `start` to `stop`, or until it fails.
 * @internal
 */
export class Microphone {
  status: MicrophoneStatus = 'asking';
  level = 0;
  /** The sound after the gate. */
  track: MediaStreamTrack | null = null;
  /** Made at once, while the click that started voice still counts. */
  readonly context = new AudioContext();
  #input: MediaStreamTrack | undefined;
  #threshold: AudioParam | undefined;

  /** Never rejects: `status` tells how it went. Nothing is heard until `set` is called. */
  async open(changed: () => void): Promise<void> {
    const { context } = this;
    const url = URL.createObjectURL(new Blob([GATE], { type: 'text/javascript' }));
    try {
      await context.audioWorklet.addModule(url);
      const gate = new AudioWorkletNode(context, 'gate', {
        numberOfInputs: 2,
        channelCount: 1,
        channelCountMode: 'explicit',
      });
      const stream = await navigator.mediaDevices.getUserMedia({
        audio: { echoCancellation: true, noiseSuppression: true },
      });
      const input = stream.getTracks()[0] as MediaStreamTrack;
      this.#input = input;
      // Voice was stopped while the prompt was open.
      if (this.status !== 'asking') return input.stop();
      input.enabled = false;
      input.onended = () => {
        this.close('absent');
        changed();
      };
      const source = context.createMediaStreamSource(stream);
      const output = context.createMediaStreamDestination();
      source.connect(gate);
      source.connect(new DelayNode(context, { delayTime: LOOK_AHEAD_SECONDS })).connect(gate, 0, 1);
      gate.connect(output);
      gate.port.onmessage = ({ data }) => {
        this.level = this.track ? data : 0;
      };
      context.onstatechange = changed;
      this.#threshold = (gate.parameters as Map<string, AudioParam>).get('threshold');
      this.track = output.stream.getTracks()[0] as MediaStreamTrack;
      this.status = 'on';
    } catch (error) {
      this.close(FAILURES[(error as Error).name] ?? 'failed');
    } finally {
      URL.revokeObjectURL(url);
    }
  }

  set(muted: boolean, threshold: number): void {
    if (!this.#input || !this.#threshold) return;
    this.#input.enabled = !muted;
    this.#threshold.value = threshold;
  }

  close(status: MicrophoneStatus): void {
    this.status = status;
    this.level = 0;
    this.track = null;
    this.#input?.stop();
    this.context.close().catch(ignore);
  }
}

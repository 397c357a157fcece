import Phaser from 'phaser';
import type { Player } from './game.js';
import { move, RADIUS, SIZE } from './movement.js';
import type { Room } from './seat.js';

/** The canvas's pixels for each unit of the game. */
const ZOOM = 2;
/** A move longer than this in one tick is drawn as a jump. */
const BLENDING = { jump: 50 };

export const colorOf = (hue: number) =>
  Phaser.Display.Color.HSVToRGB(hue / 360, 0.55, 1) as Phaser.Types.Display.ColorObject;

/** Draws what the server says, and sends what the player does. It holds no rules. */
class Field extends Phaser.Scene {
  private readonly coins = new Map<number, Phaser.GameObjects.Arc>();
  private readonly runners = new Map<string, Phaser.GameObjects.Container>();
  private keys!: Record<string, Phaser.Input.Keyboard.Key>;

  constructor(private readonly room: Room) {
    super();
  }

  create() {
    this.cameras.main.setZoom(ZOOM).centerOn(SIZE / 2, SIZE / 2);
    this.keys = this.input.keyboard?.addKeys('LEFT,RIGHT,UP,DOWN') as Field['keys'];
    // A hidden tab gets no frames, so `update` can't notice that its keys are up.
    this.game.events.on('hidden', () => this.room.steer({ dx: 0, dy: 0 }));
    this.room.predict(({ players }, inputs, ownId) => {
      const me = players.find(({ id }) => id === ownId);
      if (me) move(Object.assign(me, ...inputs));
    });
  }

  override update() {
    // Between two ticks, so that motion is smooth at any frame rate. One's own player is drawn ahead of the server.
    const { players, coins } = this.room.smooth(BLENDING);
    const ahead = this.room.smooth({ ...BLENDING, ahead: true });
    const me = ahead.players.find(({ id }) => id === this.room.playerId);
    if (me) this.room.steer(this.wantedBy(me));

    this.fadeOut(this.coins, coins);
    for (const coin of coins) if (!this.coins.has(coin.id)) this.addCoin(coin);
    this.fadeOut(this.runners, players);
    for (const player of players) this.drawRunner(player.id === me?.id ? me : player);
  }

  private wantedBy(me: Player) {
    const pointer = this.input.activePointer;
    const toward = (distance: number) => Phaser.Math.Clamp(Math.round(distance / 5) / 10, -1, 1);
    if (pointer.isDown && pointer.downElement === this.game.canvas)
      return { dx: toward(pointer.x / ZOOM - me.x), dy: toward(pointer.y / ZOOM - me.y) };
    const held = (name: string) => Number(this.keys[name]?.isDown);
    return { dx: held('RIGHT') - held('LEFT'), dy: held('DOWN') - held('UP') };
  }

  private addCoin({ id, x, y }: { id: number; x: number; y: number }) {
    const coin = this.add.circle(x, y, 9, 0xffd166).setStrokeStyle(3, 0xd99a1c).setScale(0);
    this.tweens.add({ targets: coin, scale: 1, duration: 250, ease: 'Back.out' });
    this.coins.set(id, coin);
  }

  private addRunner({ id, hue }: Player) {
    const body = this.add.circle(0, 0, RADIUS, colorOf(hue).color);
    const eyes = this.add.graphics().fillStyle(0x0b1020).fillCircle(-6, -3, 3).fillCircle(6, -3, 3);
    const label = this.add.text(0, 0, '', { font: '600 18px sans-serif', resolution: ZOOM }).setOrigin(0.5);
    const runner = this.add.container(0, 0, [body, eyes.setName('eyes'), label.setName('label')]).setDepth(1);
    this.runners.set(id, runner);
    return runner;
  }

  private drawRunner(player: Player) {
    const { id, name, x, y, dx, dy, isAway } = player;
    const runner = this.runners.get(id) ?? this.addRunner(player);
    runner.setPosition(x, y).setAlpha(isAway ? 0.35 : 1);
    runner.getByName<Phaser.GameObjects.Graphics>('eyes').setPosition(dx * 5, dy * 5);
    const label = runner.getByName<Phaser.GameObjects.Text>('label');
    label.setText(id === this.room.playerId ? 'You' : name).setY(y < 50 ? 32 : -32);
  }

  /** Takes away the sprites whose items are gone from the state. */
  private fadeOut<Id>(sprites: Map<Id, Phaser.GameObjects.GameObject>, items: { id: Id }[]) {
    for (const [id, sprite] of sprites) {
      if (items.some((item) => item.id === id)) continue;
      sprites.delete(id);
      this.tweens.add({
        targets: sprite,
        scale: 2,
        alpha: 0,
        duration: 200,
        onComplete: () => sprite.destroy(),
      });
    }
  }
}

export function showField(room: Room) {
  return new Phaser.Game({
    scale: {
      parent: 'field',
      mode: Phaser.Scale.FIT,
      width: SIZE * ZOOM,
      height: SIZE * ZOOM,
      expandParent: false,
    },
    backgroundColor: '#161d33',
    scene: new Field(room),
  });
}

/** How many of something each network has. */
export class Counts {
  total = 0;
  private readonly byNetwork = new Map<string, number>();

  of(network: string): number {
    return this.byNetwork.get(network) ?? 0;
  }

  add(network: string, change: 1 | -1): void {
    const count = this.of(network) + change;
    this.total += change;
    if (count === 0) this.byNetwork.delete(network);
    else this.byNetwork.set(network, count);
  }
}

/** It begins with the time in UTC, so that names sort by age. */
export function journalFileName(roomId: string): string {
  const time = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  return `${time}-${roomId.replace(/[^\w-]/g, '')}.journal.json`;
}

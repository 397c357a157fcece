/** Settles as `work` does, or rejects after that long. With `keepsAlive`, the process waits that long too. */
export async function within<Result>(ms: number, work: Result, keepsAlive = true): Promise<Awaited<Result>> {
  let timer: NodeJS.Timeout | undefined;
  const tooLate = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`It took more than ${ms} ms.`)), ms);
    if (!keepsAlive) timer.unref();
  });
  try {
    return await Promise.race([work, tooLate]);
  } finally {
    clearTimeout(timer);
  }
}

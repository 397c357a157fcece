/** Begins a script. Times come from Redis's clock, so nodes' clocks may differ. */
export const NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

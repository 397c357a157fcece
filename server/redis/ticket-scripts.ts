// A queue is three keys: its tickets, their versions, and when those that no node holds are forgotten.
import { NOW } from './clock.js';

const KEYS = `${NOW}
local tickets, versions, expiries = unpack(KEYS)
local function keep(ms)
  for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ms) end
end`;

/** Answers the time, and the ticket with its version if there is one. */
const read = `${KEYS}
local text = redis.call('HGET', tickets, ARGV[1])
return text and {now, {text, redis.call('ZSCORE', versions, ARGV[1])}} or {now}`;

/**
 * Writes all the tickets if each is at the version that the caller saw, and answers their new version, or else 0.
 * Versions follow the clock, so they still rise after the keys have been lost.
 */
const swap = `${KEYS}
for index = 2, #ARGV, 4 do
  if tonumber(redis.call('ZSCORE', versions, ARGV[index]) or 0) ~= tonumber(ARGV[index + 1]) then return 0 end
end
local last = redis.call('ZRANGE', versions, -1, -1, 'WITHSCORES')[2]
local version = string.format('%.0f', math.max(now * 1000, (last or 0) + 1))
for index = 2, #ARGV, 4 do
  local id, isHeld, text = ARGV[index], ARGV[index + 2], ARGV[index + 3]
  redis.call('HSET', tickets, id, text)
  redis.call('ZADD', versions, version, id)
  if isHeld == '1' then redis.call('ZREM', expiries, id) else redis.call('ZADD', expiries, now + ARGV[1], id) end
end
for _, id in ipairs(redis.call('ZRANGEBYSCORE', expiries, 0, now, 'LIMIT', 0, 100)) do
  redis.call('HDEL', tickets, id)
  redis.call('ZREM', versions, id)
  redis.call('ZREM', expiries, id)
end
keep(ARGV[1])
return version`;

/** Answers the time, and about a page of the tickets that are newer than a version. One write is never split. */
const changed = `${KEYS}
local after, page, keepMs = '(' .. ARGV[1], ARGV[2], tonumber(ARGV[3])
local last = redis.call('ZRANGEBYSCORE', versions, after, '+inf', 'WITHSCORES', 'LIMIT', page, 1)[2]
local found = redis.call('ZRANGEBYSCORE', versions, after, last or '+inf', 'WITHSCORES')
local answer = {now}
for index = 1, #found, 2 do
  local text = redis.call('HGET', tickets, found[index])
  if text then table.insert(answer, {text, found[index + 1]}) end
end
if redis.call('PTTL', tickets) < keepMs - 1000 then keep(keepMs) end
return answer`;

export const ticketScripts = {
  read_ticket: { numberOfKeys: 3, lua: read },
  swap_tickets: { numberOfKeys: 3, lua: swap },
  changed_tickets: { numberOfKeys: 3, lua: changed },
};

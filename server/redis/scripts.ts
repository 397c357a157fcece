// What must happen in Redis at one stroke. The keys of one script share a slot in Redis Cluster.
import { NOW } from './clock.js';
import { ticketScripts } from './ticket-scripts.js';

/** Adds to a set whose scores are expiry times, and which itself lasts as long as its last member. */
const ENTER = `
local function enter(set, member, ms)
  redis.call('ZREMRANGEBYSCORE', set, 0, now)
  redis.call('ZADD', set, now + ms, member)
  redis.call('PEXPIREAT', set, redis.call('ZRANGE', set, -1, -1, 'WITHSCORES')[2])
end`;

/**
 * The fence: a node writes a room only under the epoch that it holds. Answers a `SaveResult`.
 * `listMs` is how long the room stays in the public list; with 0 its line is left as it is, and with -1 removed.
 */
const save = `${NOW}${ENTER}
local room, calls, closed, listed, listedByGame = unpack(KEYS)
local key, id, epoch, node, inbox, mode, leaseMs, keepMs, listMs, checkpoint, summary, backlog = unpack(ARGV, 1, 12)
local held = redis.call('HMGET', room, 'id', 'epoch', 'node', 'inbox')
if held[2] ~= epoch or held[3] ~= node or held[1] ~= id then
  if held[1] and (held[1] ~= id or tonumber(held[2]) >= tonumber(epoch)) then return 'lost' end
  if redis.call('GET', closed) == id then return 'lost' end
  if mode ~= 'create' then return held[1] and 'stale' or 'missing' end
  redis.call('HSET', room, 'id', id, 'epoch', epoch, 'node', node)
elseif mode == 'append' and held[4] ~= inbox then
  -- The node has reconnected since, perhaps to a replica or a snapshot that lacks its last writes.
  return 'stale'
end
if mode ~= 'append' then
  redis.call('DEL', calls)
  redis.call('HDEL', room, 'stopped')
end
for index = 13, #ARGV do redis.call('RPUSH', calls, ARGV[index]) end
local lease = now + leaseMs
if leaseMs == '0' then inbox = '' end
if checkpoint == '' then
  redis.call('HSET', room, 'lease', lease, 'inbox', inbox, 'saved', now)
else
  redis.call('HSET', room, 'lease', lease, 'inbox', inbox, 'saved', now, 'checkpoint', checkpoint, 'summary', summary)
  if backlog ~= '0' then redis.call('LTRIM', calls, -backlog, -1) elseif mode == 'append' then redis.call('DEL', calls) end
end
redis.call('PEXPIREAT', room, lease + keepMs)
if backlog ~= '0' then redis.call('PEXPIREAT', calls, lease + keepMs) end
if tonumber(listMs) > 0 then
  enter(listed, key, listMs)
  enter(listedByGame, key, listMs)
elseif listMs == '-1' then
  redis.call('ZREM', listed, key)
  redis.call('ZREM', listedByGame, key)
end
return 'ok'`;

/**
 * Renews the leases of rooms that have nothing to store, if they were last written through this inbox and under this
 * epoch. Each has `EPOCH,KEEP_MS,NUMBER_OF_KEYS` in the terms. Answers the places, from 0, of those that it refuses.
 */
const renew = `${NOW}
local inbox, leaseMs, terms = unpack(ARGV)
local lease, refused, place, first = now + leaseMs, {}, 0, 1
for epoch, keepMs, keys in string.gmatch(terms, '(%d+),(%d+),(%d)') do
  local held = redis.call('HMGET', KEYS[first], 'epoch', 'inbox')
  if held[1] == epoch and held[2] == inbox then
    redis.call('HSET', KEYS[first], 'lease', lease, 'saved', now)
    for index = first, first + keys - 1 do redis.call('PEXPIREAT', KEYS[index], lease + keepMs) end
  else
    table.insert(refused, place)
  end
  place, first = place + 1, first + keys
end
return refused`;

/**
 * Deletes a closed room, unless it has gone on under a later epoch. Answers 1 if Redis had it. A marker stays if any
 * other node has run it, so that one which was out of touch can't write it back.
 */
const forget = `
local room, calls, closed, listed = unpack(KEYS)
local key, id, epoch, node, markMs = unpack(ARGV)
local held = redis.call('HMGET', room, 'id', 'epoch', 'node')
if held[1] ~= id then return 0 end
if epoch ~= 'any' and (tonumber(held[2]) > tonumber(epoch) or (held[2] == epoch and held[3] ~= node)) then return 0 end
redis.call('DEL', room, calls)
redis.call('ZREM', listed, key)
if epoch ~= '1' then redis.call('SET', closed, id, 'PX', markMs) end
return 1`;

/** Answers Redis's time, the room's lease and the time of its last save; or the key that an alias stands for; or nothing. */
const locate = `${NOW}
local room, alias = unpack(KEYS)
local held = redis.call('HMGET', room, 'id', 'epoch', 'inbox', 'lease', 'saved')
if not held[4] then return redis.call('GET', alias) end
return {now, held[1] or '', tonumber(held[2]), held[3] or '', tonumber(held[4]), tonumber(held[5] or now)}`;

/** Makes the caller the owner, if the lease is still as it saw it. The deadline voids a claim that was held up. */
const claim = `${NOW}
local room, calls = unpack(KEYS)
local seenEpoch, seenLease, deadline, epoch, node, inbox, leaseMs = unpack(ARGV)
local held = redis.call('HMGET', room, 'epoch', 'lease')
if held[1] ~= seenEpoch or tonumber(held[2]) ~= tonumber(seenLease) or now > tonumber(deadline) then return false end
redis.call('HSET', room, 'epoch', epoch, 'node', node, 'inbox', inbox, 'lease', now + leaseMs)
local expiry = now + math.max(redis.call('PTTL', room), tonumber(leaseMs))
redis.call('PEXPIREAT', room, expiry)
redis.call('PEXPIREAT', calls, expiry)
return {redis.call('HGET', room, 'checkpoint'), redis.call('LRANGE', calls, 0, -1), redis.call('HGET', room, 'stopped') or nil}`;

/** From the watchdog of a node that is in a call of this room's game: keeps the lease, and marks a call that is stopped. */
const hold = `${NOW}
local room, calls = unpack(KEYS)
local node, leaseMs, isStopped = unpack(ARGV)
local held = redis.call('HMGET', room, 'node', 'inbox', 'lease')
if held[1] ~= node or held[2] == '' then return end
local lease = now + leaseMs
local expiry = lease + math.max(0, now + redis.call('PTTL', room) - held[3])
redis.call('HSET', room, 'lease', lease)
if isStopped == '1' then redis.call('HSET', room, 'stopped', 1) end
redis.call('PEXPIREAT', room, expiry)
redis.call('PEXPIREAT', calls, expiry)`;

/** Gives back a room that was claimed but can't be run here, as it was. */
const unclaim = `
local epoch, inbox, lease = unpack(ARGV)
if redis.call('HGET', KEYS[1], 'epoch') == epoch then redis.call('HSET', KEYS[1], 'inbox', inbox, 'lease', lease) end`;

/** Offers a room that its owner has given up to all the other nodes. */
const release = `${NOW}
local key, keepMs = unpack(ARGV)
redis.call('ZADD', KEYS[1], now, key)
if redis.call('PTTL', KEYS[1]) < tonumber(keepMs) then redis.call('PEXPIRE', KEYS[1], keepMs) end`;

/** Has the other nodes look for these rooms' owners after that long. Spaces part the keys. */
const watch = `${NOW}
local keys, ms, keepMs = unpack(ARGV)
for key in string.gmatch(keys, '%S+') do redis.call('ZADD', KEYS[1], now + ms, key) end
if redis.call('PTTL', KEYS[1]) < tonumber(keepMs) then redis.call('PEXPIRE', KEYS[1], keepMs) end`;

/** Renews a node's own lease, unless it is over. Answers the nodes that have ended, those that are late, and rooms to adopt. */
const beat = `${NOW}${ENTER}
local nodes, urls, released, watched = unpack(KEYS)
local inbox, leaseMs, lateMs, isNew, previous, url = unpack(ARGV)
if isNew ~= '1' and tonumber(redis.call('ZSCORE', nodes, inbox) or 0) <= now then return false end
if previous ~= '' then redis.call('ZADD', nodes, now, previous) end
redis.call('ZADD', nodes, now + leaseMs, inbox)
redis.call('ZREMRANGEBYSCORE', nodes, 0, now - 60000)
redis.call('PEXPIRE', nodes, 60000)
if url ~= '' then enter(urls, url, 60000) end
-- A released room is left a second to its own players, so that it lands on a node where they are.
local unowned = redis.call('ZRANGEBYSCORE', released, 0, now - 1000, 'LIMIT', 0, 100)
for _, key in ipairs(redis.call('ZRANGEBYSCORE', watched, 0, now, 'LIMIT', 0, 100)) do
  -- One node looks at a time.
  redis.call('ZADD', watched, now + 1000, key)
  table.insert(unowned, key)
end
return {
  redis.call('ZRANGEBYSCORE', nodes, 0, now),
  redis.call('ZRANGEBYSCORE', nodes, now + 1, now + leaseMs - lateMs),
  unowned,
}`;

/** The members of a set of expiry times that have not expired. */
const living = `${NOW}
return redis.call('ZRANGEBYSCORE', KEYS[1], now + 1, '+inf')`;

const enter = `${NOW}${ENTER}
enter(KEYS[1], ARGV[1], ARGV[2])`;

/** Tells a quick-play pool how many seats a room has free. */
const offer = `${NOW}${ENTER}
local open, seats = unpack(KEYS)
local key, free, keepMs = unpack(ARGV)
if free == '0' then
  redis.call('ZREM', open, key)
  redis.call('ZREM', seats, key)
else
  enter(open, key, keepMs)
  redis.call('ZADD', seats, free, key)
  redis.call('PEXPIRE', seats, redis.call('PTTL', open))
end`;

/**
 * Answers the pool's fullest room, and counts one of its seats as taken, so that a crowd spreads over the rooms.
 * With none, and with a token, it tries for the lock: 1 means that the caller is to make a room.
 */
const take = `${NOW}
local open, seats, lock = unpack(KEYS)
local token, lockMs = ARGV[1], ARGV[2]
local tried = {}
for index = 3, #ARGV do tried[ARGV[index]] = true end
redis.call('ZREMRANGEBYSCORE', open, 0, now)
repeat
  local hadStale = false
  for _, key in ipairs(redis.call('ZRANGEBYSCORE', seats, 1, '+inf', 'LIMIT', 0, #ARGV)) do
    if not redis.call('ZSCORE', open, key) then
      redis.call('ZREM', seats, key)
      hadStale = true
    elseif not tried[key] then
      redis.call('ZINCRBY', seats, -1, key)
      return key
    end
  end
until not hadStale
-- A node of release 0.1 enters its rooms without a count of seats.
for _, key in ipairs(redis.call('ZREVRANGE', open, 0, #ARGV)) do
  if not tried[key] and not redis.call('ZSCORE', seats, key) then return key end
end
return token ~= '' and redis.call('SET', lock, token, 'NX', 'PX', lockMs) and 1 or 0`;

/** Gives a room its name for that long, unless another room has it. */
const holdName = `
local key, keepMs = unpack(ARGV)
if (redis.call('GET', KEYS[1]) or key) == key then redis.call('SET', KEYS[1], key, 'PX', keepMs) end`;

/** Deletes a lock or a name, if the caller still has it. */
const unlock = `
if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/**
 * Counts a lasting room for that long. Answers how many others there are: in all, and of its creator. If it is given
 * the most that there may be, a room that would be one too many is not counted.
 */
const countLasting = `${NOW}${ENTER}
local id, keepMs, mostInAll, mostOwn = unpack(ARGV)
local all, own = redis.call('ZCOUNT', KEYS[1], now + 1, '+inf'), redis.call('ZCOUNT', KEYS[2], now + 1, '+inf')
if not mostInAll or (all < tonumber(mostInAll) and own < tonumber(mostOwn)) then
  enter(KEYS[1], id, keepMs)
  enter(KEYS[2], id, keepMs)
end
return {all, own}`;

export const scripts = {
  ...ticketScripts,
  save_room: { numberOfKeys: 5, lua: save },
  renew_rooms: { lua: renew },
  forget_room: { numberOfKeys: 4, lua: forget },
  locate_room: { numberOfKeys: 2, lua: locate },
  claim_room: { numberOfKeys: 2, lua: claim },
  hold_room: { numberOfKeys: 2, lua: hold },
  unclaim_room: { numberOfKeys: 1, lua: unclaim },
  release_room: { numberOfKeys: 1, lua: release },
  watch_rooms: { numberOfKeys: 1, lua: watch },
  beat: { numberOfKeys: 4, lua: beat },
  living: { numberOfKeys: 1, lua: living },
  enter: { numberOfKeys: 1, lua: enter },
  offer_seats: { numberOfKeys: 2, lua: offer },
  take_seat: { numberOfKeys: 3, lua: take },
  hold_name: { numberOfKeys: 1, lua: holdName },
  unlock: { numberOfKeys: 1, lua: unlock },
  count_lasting: { numberOfKeys: 2, lua: countLasting },
};

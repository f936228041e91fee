-- Every change to the queue is one call of this script, and so is atomic.
-- KEYS[1] is the format key. All other keys share its hash tag, hence its slot.
-- ARGV: operation, format version, lease and retention in ms, then the operation's own.
--
--   job:ID        hash    record, thread, tenant, holder, entry, and "=KEY" for saved values
--   thread:NAME   list    pending ids in order; only the head is ever ready, postponed or leased
--   ready:TENANT  stream  heads that are due; the group's pending entries are the leases
--   turns         list    the tenants that have a stream, next first
--   resting       zset    postponed ids, by when they are due
--   pending       zset    id by when it was put
--   failed        zset    id by when it gave up
--   done:ID       string  expires after the retention
--   lock:NAME     string  the holder's token; expires with its lease
--   locks:ID      set     the locks that a job holds
--   counter:NAME  string
--   writes:ID     list    the times of an installation's recent writes

local prefix = string.match(KEYS[1], '^(.*:)')
local format, lease, retention = tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local group, consumer = 'workers', 'specbot'

-- Redis's clock decides, so that replicas need not agree on the time.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function key(kind, name)
  return name and prefix .. kind .. ':' .. name or prefix .. kind
end

-- Without the right to publish, workers still find the work by polling.
local function wake()
  redis.pcall('PUBLISH', key('wake'), '')
end

local function makeReady(id)
  local tenant = redis.call('HGET', key('job', id), 'tenant')
  local stream = key('ready', tenant)
  if redis.call('EXISTS', stream) == 0 then
    redis.call('XGROUP', 'CREATE', stream, group, '0', 'MKSTREAM')
    redis.call('RPUSH', key('turns'), tenant)
  end
  redis.call('HSET', key('job', id), 'entry', redis.call('XADD', stream, '*', 'id', id))
  wake()
end

local function enqueue(id, thread)
  redis.call('ZADD', key('pending'), now, id)
  if redis.call('RPUSH', key('thread', thread), id) == 1 then
    makeReady(id)
  end
end

local function full(backlog)
  return tonumber(backlog) > 0 and redis.call('ZCARD', key('pending')) >= tonumber(backlog)
end

local function forgetFailures()
  redis.call('ZREMRANGEBYSCORE', key('failed'), '-inf', now - retention)
end

local function unlock(id, token, name)
  if redis.call('GET', key('lock', name)) == token then
    redis.call('DEL', key('lock', name))
  end
  redis.call('SREM', key('locks', id), name)
end

local function unlockAll(id)
  local token = redis.call('HGET', key('job', id), 'holder')
  for _, name in ipairs(redis.call('SMEMBERS', key('locks', id))) do
    unlock(id, token, name)
  end
end

-- release ends a job's lease and takes it out of its stream.
local function release(id)
  unlockAll(id)
  local job = redis.call('HMGET', key('job', id), 'tenant', 'entry')
  local stream = key('ready', job[1])
  redis.call('XACK', stream, group, job[2])
  redis.call('XDEL', stream, job[2])
  if redis.call('XLEN', stream) == 0 then
    redis.call('DEL', stream)
    redis.call('LREM', key('turns'), 0, job[1])
  end
  redis.call('HDEL', key('job', id), 'holder', 'entry')
end

-- remove takes a leased job out of the backlog, and lets its thread move on.
local function remove(id)
  release(id)
  redis.call('ZREM', key('pending'), id)
  local thread = key('thread', redis.call('HGET', key('job', id), 'thread'))
  redis.call('LPOP', thread)
  local following = redis.call('LINDEX', thread, 0)
  if following then
    makeReady(following)
  end
end

-- take leases a stream's abandoned entry, or else its next new one.
local function take(stream)
  local abandoned = redis.call('XPENDING', stream, group, 'IDLE', lease, '-', '+', 1)
  if abandoned and abandoned[1] then
    return redis.call('XCLAIM', stream, group, consumer, 0, abandoned[1][1])[1][2][2]
  end
  local read = redis.call('XREADGROUP', 'GROUP', group, consumer, 'COUNT', 1, 'STREAMS', stream, '>')
  return read and read[1] and read[1][2][1] and read[1][2][1][2][2]
end

local function firstScore(name)
  return tonumber(redis.call('ZRANGE', key(name), 0, 0, 'WITHSCORES')[2])
end

-- Operations on the store.
local store = {}

function store.ping()
  return redis.call('SET', KEYS[1], format)
end

function store.put(id, thread, tenant, record, backlog)
  if redis.call('EXISTS', key('done', id)) == 1 then
    return 1
  elseif redis.call('EXISTS', key('job', id)) == 1 then
    return redis.call('ZSCORE', key('pending'), id) and 1 or store.retry(id, backlog)
  elseif full(backlog) then
    return redis.error_reply('BACKLOGFULL refused')
  end
  redis.call('HSET', key('job', id), 'record', record, 'thread', thread, 'tenant', tenant)
  redis.call('SET', KEYS[1], format)
  enqueue(id, thread)
  return 1
end

function store.retry(id, backlog)
  local thread = redis.call('HGET', key('job', id), 'thread')
  if not thread or redis.call('ZSCORE', key('pending'), id) then
    return redis.error_reply('NOTFAILED refused')
  elseif full(backlog) then
    return redis.error_reply('BACKLOGFULL refused')
  end
  redis.call('ZREM', key('failed'), id)
  redis.call('PERSIST', key('job', id))
  enqueue(id, thread)
  return 1
end

-- claim returns {id, record, when it was put}, or {ms until a job is due, or -1}.
function store.claim(token, ...)
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', key('resting'), '-inf', now, 'LIMIT', 0, 100)) do
    redis.call('ZREM', key('resting'), id)
    makeReady(id)
  end
  local skip = {}
  for _, tenant in ipairs({ ... }) do
    skip[tenant] = true
  end
  -- A tenant with nothing to take has jobs running, so few are skipped.
  for turn = 0, redis.call('LLEN', key('turns')) - 1 do
    local tenant = redis.call('LINDEX', key('turns'), turn)
    local id = not skip[tenant] and take(key('ready', tenant))
    if id then
      redis.call('LREM', key('turns'), 1, tenant)
      redis.call('RPUSH', key('turns'), tenant)
      unlockAll(id)
      redis.call('HSET', key('job', id), 'holder', token)
      return { id, redis.call('HGET', key('job', id), 'record'), redis.call('ZSCORE', key('pending'), id) }
    end
  end
  local due = firstScore('resting')
  return { tostring(due and math.max(due - now, 1) or -1) }
end

-- stats returns pending, active, failed, the oldest's age and the ms until the next is due.
function store.stats()
  local active = redis.call('ZCOUNT', key('resting'), '-inf', now)
  for _, tenant in ipairs(redis.call('LRANGE', key('turns'), 0, -1)) do
    active = active + redis.call('XLEN', key('ready', tenant))
  end
  local oldest = firstScore('pending')
  local due = redis.call('ZRANGEBYSCORE', key('resting'), now + 1, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
  local failed = redis.call('ZCOUNT', key('failed'), now - retention, '+inf')
  return { redis.call('ZCARD', key('pending')), active, failed, oldest and now - oldest or 0, due and due - now or 0 }
end

function store.add(name, n, ttl)
  local total = redis.call('INCRBY', key('counter', name), n)
  if redis.call('PTTL', key('counter', name)) < 0 then
    redis.call('PEXPIRE', key('counter', name), ttl)
  end
  return total
end

-- pace reserves a write, or returns the ms to wait. Its windows are pairs of a
-- span and the most writes in it, shortest first.
function store.pace(installation, ...)
  local writes, windows, wait = key('writes', installation), { ... }, 0
  for i = 1, #windows, 2 do
    -- A window has room once the max-th latest write has left it.
    local blocking = redis.call('LINDEX', writes, -tonumber(windows[i + 1]))
    if blocking then
      wait = math.max(wait, blocking + windows[i] - now)
    end
  end
  if wait > 0 then
    return wait
  end
  local longest = tonumber(windows[#windows - 1])
  redis.call('RPUSH', writes, now)
  redis.call('PEXPIRE', writes, longest)
  while now - redis.call('LINDEX', writes, 0) >= longest do
    redis.call('LPOP', writes)
  end
  return 0
end

-- Operations that only a job's current holder may run.
local held = {}

function held.renew(id)
  local job = redis.call('HMGET', key('job', id), 'tenant', 'entry', 'holder')
  for _, name in ipairs(redis.call('SMEMBERS', key('locks', id))) do
    if redis.call('GET', key('lock', name)) ~= job[3] then
      return redis.error_reply('LEASELOST a lock expired')
    end
    redis.call('PEXPIRE', key('lock', name), lease)
  end
  redis.call('XCLAIM', key('ready', job[1]), group, consumer, 0, job[2], 'JUSTID')
end

function held.set(id, _, field, value)
  redis.call('HSET', key('job', id), field, value)
end

function held.lock(id, token, name)
  local holder = redis.call('GET', key('lock', name))
  if holder and holder ~= token then
    return 0
  end
  redis.call('SET', key('lock', name), token, 'PX', lease)
  redis.call('SADD', key('locks', id), name)
end

held.unlock = unlock

function held.postpone(id, _, record, delay)
  release(id)
  redis.call('HSET', key('job', id), 'record', record)
  redis.call('ZADD', key('resting'), now + delay, id)
  wake()
end

function held.finish(id)
  remove(id)
  redis.call('DEL', key('job', id))
  redis.call('SET', key('done', id), '', 'PX', retention)
  forgetFailures()
end

function held.fail(id, _, record)
  remove(id)
  redis.call('HSET', key('job', id), 'record', record)
  redis.call('PEXPIRE', key('job', id), retention)
  redis.call('ZADD', key('failed'), now, id)
  forgetFailures()
end

local operation = ARGV[1]
if held[operation] then
  if redis.call('HGET', key('job', ARGV[5]), 'holder') ~= ARGV[6] then
    return redis.error_reply('LEASELOST refused')
  end
  return held[operation](unpack(ARGV, 5)) or 1
end
local stored = tonumber(redis.call('GET', KEYS[1]) or format)
if stored > format then
  return redis.error_reply('NEWERFORMAT ' .. stored)
end
return store[operation](unpack(ARGV, 5))

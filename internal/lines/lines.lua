-- Orders the waiting tasks of one asynq queue. lines.go explains the design.
-- KEYS[1] is the queue's pending list. ARGV holds the queue's name, an operation, and its arguments.
local pending = KEYS[1]
local asynq, own = "asynq:{" .. ARGV[1] .. "}:", "gangway:{" .. ARGV[1] .. "}:"
local groups = asynq .. "groups"
local turns = own .. "turns"   -- all lines, by their last turn; "" stands for the pending list
local short = own .. "short"   -- the short lines, urgent ones first, and then by length
local streak = own .. "streak" -- how many turns in a row have gone to those

local SHORT_LENGTH, MAX_STREAK, FORWARD_BATCH = 16, 3, 100

local function exists(key) return redis.call("EXISTS", key) == 1 end
local function first(set) return redis.call("ZRANGE", set, 0, 0)[1] end
local function ticket() return redis.call("INCR", own .. "tickets") end
local function task(id) return asynq .. "t:" .. id end
local function group(line) return asynq .. "g:" .. line end

local function measure(line)
	local length = redis.call("ZCARD", group(line))
	if length == 0 then
		redis.call("SREM", groups, line)
		redis.call("ZREM", turns, line)
	end
	if length == 0 or length > SHORT_LENGTH then
		redis.call("ZREM", short, line)
	elseif string.find(line, ":urgent$") then
		redis.call("ZADD", short, length - SHORT_LENGTH, line)
	else
		redis.call("ZADD", short, length, line)
	end
end

-- It looks at both ends, because the web UI's Run puts any line's task at the end.
local function owns_pending_list(line)
	if not exists(pending) then return not exists(groups) end
	local function line_at(index) return redis.call("HGET", task(redis.call("LRANGE", pending, index, index)[1]), "line") end
	return line_at(0) == line and line_at(-1) == line and not exists(group(line))
end

-- Puts a task that is in no list at the end of its line. A task of the first release has no line.
local function append(id, line)
	if not line or owns_pending_list(line) then
		redis.call("LPUSH", pending, id)
		redis.call("HSET", task(id), "state", "pending")
		return
	end
	local now = ticket()
	redis.call("ZADD", group(line), now, id)
	redis.call("HSET", task(id), "state", "aggregating", "group", line)
	redis.call("SADD", groups, line)
	redis.call("ZADD", turns, "NX", now, line)
	measure(line)
end

local function choose_line()
	local line = first(short)
	if line and redis.call("INCR", streak) <= MAX_STREAK then return line end
	redis.call("DEL", streak)
	return first(turns)
end

local operations = {}

function operations.join(id, line)
	local state = redis.call("HGET", task(id), "state")
	if not state then return 0 end -- a worker has finished it already
	if redis.call("HGET", task(id), "line") then return 0 end -- enqueued twice, it keeps its place
	redis.call("HSET", task(id), "line", line)
	if state == "pending" and redis.call("LREM", pending, 1, id) == 1 then append(id, line) end
	return 0
end

-- Returns 1 if more tasks may be due.
function operations.forward(seconds, nanoseconds)
	local more = 0
	for _, set in ipairs({ asynq .. "scheduled", asynq .. "retry" }) do
		local due = redis.call("ZRANGEBYSCORE", set, "-inf", seconds, "LIMIT", 0, FORWARD_BATCH)
		for _, id in ipairs(due) do
			append(id, redis.call("HGET", task(id), "line"))
			redis.call("ZREM", set, id)
			redis.call("HSET", task(id), "pending_since", nanoseconds)
		end
		if #due == FORWARD_BATCH then more = 1 end
	end
	return more
end

function operations.advance()
	if not exists(groups) or exists(asynq .. "paused") then return 0 end
	if exists(pending) then redis.call("ZADD", turns, "NX", ticket(), "") end
	for line in choose_line do
		redis.call("ZADD", turns, ticket(), line)
		if line == "" and exists(pending) then return 0 end
		local id = first(group(line)) -- there is none if the web UI has emptied the group
		if id then
			redis.call("ZREM", group(line), id)
			redis.call("RPUSH", pending, id)
			redis.call("HSET", task(id), "state", "pending")
			redis.call("HDEL", task(id), "group")
		end
		measure(line)
		if id then return 0 end
	end
	return 0
end

function operations.has_work()
	return (exists(pending) or exists(groups)) and not exists(asynq .. "paused") and 1 or 0
end

return operations[ARGV[2]](ARGV[3], ARGV[4])

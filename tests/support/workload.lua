-- Edits lists, hashes and sorted sets at random, with values at the formats' edges, the same way on
-- every run. With ARGV[1] == "describe", only reads them.

local kinds = { "list", "hash", "zset", "stream" }
local KEYS_OF_A_KIND = 12

if ARGV[1] == "describe" then
    local lines = {}
    for _, kind in ipairs(kinds) do
        for n = 1, KEYS_OF_A_KIND do
            local key = kind .. n
            local dump, memory = redis.call("DUMP", key), redis.call("MEMORY", "USAGE", key, "SAMPLES", 0)
            lines[#lines + 1] = table.concat({ key, redis.call("OBJECT", "ENCODING", key), redis.sha1hex(dump), memory }, " ")
        end
    end
    return lines
end

local numbers = { "0", "12", "13", "-1", "128", "-4097", "32768", "-8388609", "2147483648", "-9223372036854775808", "007" }

-- Redis 6 reseeds math.random from the clock.
local state = 1
local function random(bound)
    state = state * 48271 % 2147483647
    return state % bound + 1
end

local function value()
    local kind = random(20)
    if kind <= 6 then return numbers[random(#numbers)] end
    if kind <= 12 then return "field:" .. random(100) end
    if kind <= 16 then return string.rep("a", 245 + random(10)) end
    if kind <= 19 or random(20) > 1 then return string.rep("b", random(130)) end
    return string.rep("c", 16376 + random(8))
end

redis.replicate_commands()
for step = 1, 6000 do
    local n = random(KEYS_OF_A_KIND)
    local list, hash, zset, stream = "list" .. n, "hash" .. n, "zset" .. n, "stream" .. n
    if step % 3 == 0 then
        redis.call("LREM", list, 1, value())
        redis.call("HDEL", hash, value())
        redis.call("ZREM", zset, value())
        redis.call("XDEL", stream, random(step) .. "-0")
    end
    redis.call(step % 2 == 0 and "LPUSH" or "RPUSH", list, value())
    redis.call("LINSERT", list, "BEFORE", value(), value())
    redis.call("LSET", list, random(redis.call("LLEN", list)) - 1, value())
    redis.call("HSET", hash, value(), value())
    redis.call("ZADD", zset, random(1000) / 4, value())
    redis.call("XADD", stream, step .. "-0", "field", value())
end
return "written"

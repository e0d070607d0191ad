-- Data for redis-patch/compare: every type, odd bytes, several databases, and keys and fields
-- that expire one after another for the next ten seconds.
if redis.replicate_commands then redis.replicate_commands() end

for key = 1, 50 do
    for member = 1, 100 do
        redis.call('HSET', 'hash:' .. key, 'field:' .. member, 'value ' .. member * key)
        redis.call('ZADD', 'zset:' .. key, member * 7 % 31 / 2, 'member:' .. member)
        redis.call('SADD', 'set:' .. key, 'member:' .. member)
        redis.call('RPUSH', 'list:' .. key, member)
    end
end
for item = 1, 5000 do
    redis.call('RPUSH', 'long list', 'the same words again ' .. item)
    redis.call('HSET', 'hash table', item, item)
    redis.call('XADD', 'stream', '*', 'n', item)
    redis.call('HSET', 'expiring:' .. item, 'field', item)
    redis.call('PEXPIRE', 'expiring:' .. item, 2 * item)
end
for field = 1, 400 do
    redis.call('HSET', 'expiring fields', field, field)
    redis.pcall('HPEXPIRE', 'expiring fields', 25 * field, 'FIELDS', 1, field)
end
redis.call('HSET', 'expiring fields', 'lasting', 1)
for _, database in ipairs({3, 15}) do
    redis.call('SELECT', database)
    redis.call('HSET', '', '', '')
    redis.call('HSET', 'odd \0\255\r\n"', '\0\r\n', '\255', '-ERR', '*1')
    redis.call('ZADD', '\254', 'inf', '\0', '-inf', ' ')
end
return 'written'

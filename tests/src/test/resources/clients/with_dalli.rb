require "dalli"

def check(actual, expected)
  raise "#{actual.inspect} is not #{expected.inspect}" unless actual == expected
end

Dalli.logger.level = Logger::ERROR
client = Dalli::Client.new("127.0.0.1:#{ARGV[0]}", socket_timeout: 20)
values = (0...500).to_h { |i| ["k#{i}", { marshalled: i }] }
client.multi { values.each { |key, value| client.set(key, value) } }
check client.get_multi(values.keys + ["absent"]), values
check client.add("k0", "x"), false
check !!client.cas("k0") { |old| old.merge(swapped: true) }, true
check client.gat("k0", 100), { marshalled: 0, swapped: true }
check client.incr("counter", 5, 0, 10), 10
check client.incr("counter", 5), 15
check client.touch("k1", 100), true
check client.delete("k1"), true
check client.fetch("k1") { "computed" }, "computed"
check client.get("k1"), "computed"
check client.version.values.first[0, 4], "1.6."
check client.stats.values.first.key?("curr_items"), true
puts "ok"

<?php
function check($actual, $expected) {
    if ($actual !== $expected) {
        throw new Exception(var_export($actual, true) . ' is not ' . var_export($expected, true));
    }
}

foreach ([false, true] as $binary) {
    $client = new Memcached();
    $client->setOption(Memcached::OPT_BINARY_PROTOCOL, $binary);
    $client->setOption(Memcached::OPT_TCP_NODELAY, true);
    $client->addServer('127.0.0.1', (int) $argv[1]);
    $values = [];
    for ($i = 0; $i < 500; $i++) {
        $values["k$i"] = ['serialized' => $i];
    }
    check($client->setMulti($values), true);
    check($client->getMulti([...array_keys($values), 'absent']), $values);
    check($client->add('k0', 'x'), false);
    $token = $client->get('k0', null, Memcached::GET_EXTENDED)['cas'];
    check($client->cas($token, 'k0', 10), true);
    check($client->cas($token, 'k0', 20), false);
    check($client->increment('k0', 5), 15);
    check($client->touch('k0', 100), true);
    check($client->delete('k0'), true);
    check(substr(current($client->getVersion()), 0, 4), '1.6.');
    check(isset(current($client->getStats())['curr_items']), true);
}

// Sessions speak the binary protocol, and lock with add.
ini_set('session.save_handler', 'memcached');
ini_set('session.save_path', "127.0.0.1:$argv[1]");
ini_set('session.use_cookies', '0');
for ($visit = 0; $visit < 3; $visit++) {
    session_id('visitor');
    check(session_start(), true);
    check($_SESSION['visits'] ?? 0, $visit);
    $_SESSION['visits'] = $visit + 1;
    check(session_write_close(), true);
    $_SESSION = [];
}
check($client->get('memc.sess.key.visitor'), 'visits|i:3;');
echo "ok\n";

package io.tidegate.bench;

/**
 * Requests for uniformly drawn keys.
 *
 * @param depth how many requests a connection sends at once
 * @param keys how many keys are drawn from
 */
record Traffic(
    Protocol protocol,
    int connections,
    int depth,
    int keysPerGet,
    int setPercent,
    int keys,
    int valueBytes) {

  /** Text requests for 100,000 keys of 100 bytes. */
  static Traffic of(int connections, int depth, int keysPerGet, int setPercent) {
    return new Traffic(Protocol.TEXT, connections, depth, keysPerGet, setPercent, 100_000, 100);
  }

  Traffic in(Protocol other) {
    return new Traffic(other, connections, depth, keysPerGet, setPercent, keys, valueBytes);
  }

  Traffic over(int keyCount, int bytes) {
    return new Traffic(protocol, connections, depth, keysPerGet, setPercent, keyCount, bytes);
  }
}

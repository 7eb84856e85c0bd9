package io.tidegate.sim;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.view.Claims;
import org.jspecify.annotations.Nullable;

/** One memcached: the commands that proxies send it, and its ways of failing. */
final class FakeNode {
  private static final String CRLF = "\r\n";

  final Address address;

  private final Events events;
  private final Sabotage sabotage;
  private @Nullable Store store;
  private long stalledUntil;

  FakeNode(Address address, Events events, Sabotage sabotage) {
    this.address = address;
    this.events = events;
    this.sabotage = sabotage;
    store = new Store(events);
  }

  /** The running process's items, or null while none runs. */
  @Nullable Store store() {
    return store;
  }

  void crash() {
    store = null;
    stalledUntil = 0;
  }

  /** Starts empty, and counts CAS tokens from one again. */
  void start() {
    store = store == null ? new Store(events) : store;
  }

  void stall(long nanos) {
    stalledUntil = Math.max(stalledUntil, events.now() + nanos);
  }

  boolean isStalled() {
    return events.now() < stalledUntil;
  }

  /** Runs a command line with its value, if it has one, and returns the reply. */
  String execute(String[] words, String data) {
    Store items = requireNonNull(store);
    String key = words.length > 1 ? words[1] : "";
    String reply =
        switch (words[0]) {
          case "version" -> "VERSION 1.6.18";
          case "get", "gets" -> get(items, words);
          case "gats" ->
              value(words[2], items.touch(words[2], Integer.parseInt(key)), true) + "END";
          case "set", "cas" -> store(items, 'S', words, data);
          case "add" -> store(items, 'E', words, data);
          case "replace" -> store(items, 'R', words, data);
          case "append" -> store(items, 'A', words, data);
          case "incr" -> items.increment(key, Long.parseLong(words[2]));
          case "delete" -> items.delete(key, null) == Store.Result.HD ? "DELETED" : "NOT_FOUND";
          case "touch" ->
              items.touch(key, Integer.parseInt(words[2])) == null ? "NOT_FOUND" : "TOUCHED";
          case "flush_all" -> {
            items.flush();
            yield "OK";
          }
          case "mg" -> metaGet(items, key);
          case "ms" -> metaStore(items, words, data);
          case "md" -> items.delete(key, cas(words)).name();
          default -> throw new AssertionError("unknown command " + String.join(" ", words));
        };
    return reply + CRLF;
  }

  /** Puts a copy in its claim's place. */
  Store.Result fill(String key, String data, int flags, int ttl, long claim) {
    return requireNonNull(store)
        .store(
            'S',
            key,
            data,
            flags,
            sabotage == Sabotage.NO_COPY_TTL ? 0 : ttl,
            sabotage == Sabotage.NO_CLAIM ? null : claim);
  }

  @Override
  public String toString() {
    return address.host();
  }

  private static String get(Store items, String[] words) {
    StringBuilder reply = new StringBuilder();
    for (int i = 1; i < words.length; i++) {
      reply.append(value(words[i], items.get(words[i]), words[0].equals("gets")));
    }
    return reply.append("END").toString();
  }

  private static String value(String key, Store.@Nullable Entry entry, boolean withCas) {
    if (entry == null) {
      return "";
    }
    String header = key + " " + Integer.toUnsignedLong(entry.flags()) + " " + entry.data().length();
    return "VALUE " + header + (withCas ? " " + entry.cas() : "") + CRLF + entry.data() + CRLF;
  }

  private static String store(Store items, char mode, String[] words, String data) {
    Long cas = words[0].equals("cas") ? Long.parseUnsignedLong(words[5]) : null;
    int flags = Integer.parseUnsignedInt(words[2]);
    return switch (items.store(mode, words[1], data, flags, Integer.parseInt(words[3]), cas)) {
      case HD -> "STORED";
      case NS -> "NOT_STORED";
      case EX -> "EXISTS";
      case NF -> "NOT_FOUND";
    };
  }

  private static String metaGet(Store items, String key) {
    Store.Entry entry = items.get(key);
    if (entry == null) {
      return "EN";
    }
    int size = entry.data().length();
    String flags = " f" + Integer.toUnsignedLong(entry.flags()) + " s" + size + " c" + entry.cas();
    return "VA " + size + " t" + items.secondsLeft(entry) + flags + CRLF + entry.data();
  }

  private String metaStore(Store items, String[] words, String data) {
    String mode = flag(words, 'M');
    int flags = Integer.parseUnsignedInt(requireNonNull(flag(words, 'F')));
    int ttl = Integer.parseInt(requireNonNull(flag(words, 'T')));
    Long cas = cas(words);
    Store.Result result;
    if (mode == null && cas != null && flags != Claims.FLAGS) {
      result = fill(words[1], data, flags, ttl, cas);
    } else {
      result = items.store(mode == null ? 'S' : mode.charAt(0), words[1], data, flags, ttl, cas);
    }
    return result + " c" + (result == Store.Result.HD ? items.lastCas() : 0);
  }

  private static @Nullable Long cas(String[] words) {
    String token = flag(words, 'C');
    return token == null ? null : Long.parseUnsignedLong(token);
  }

  private static @Nullable String flag(String[] words, char letter) {
    for (int i = 2; i < words.length; i++) {
      if (words[i].charAt(0) == letter) {
        return words[i].substring(1);
      }
    }
    return null;
  }
}

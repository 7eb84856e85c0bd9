package io.tidegate.sim;

import io.tidegate.sim.Act.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The commands of a run, on so few keys that they collide, and the record of them. */
final class Workload {
  final List<Act> acts = new ArrayList<>();

  private final World world;
  private final Events events;
  private final List<String> registers = new ArrayList<>();
  private final Map<String, Token> tokens = new HashMap<>();
  private final List<Type> mix = new ArrayList<>(List.of(Type.GET, Type.GET, Type.GET, Type.SET));
  private final String prefix;
  private final boolean expiring;
  private final boolean flushing;
  private @Nullable String counter;
  private int serial;

  /** A command's text, and what it does to each key. */
  record Order(String text, List<Act> acts) {}

  private record Token(String cas, String value) {}

  Workload(World world) {
    this.world = world;
    events = world.events;
    prefix = Integer.toString(events.between(0, 46_655), 36);
    for (int i = events.between(2, 8); i > 0; i--) {
      registers.add("k" + prefix + i);
    }
    for (Type type : Type.values()) {
      if (type != Type.FLUSH && events.chance(0.6)) {
        mix.add(type);
      }
    }
    expiring = world.weather != Weather.CALM && events.chance(0.3);
    flushing = world.weather != Weather.CALM && events.chance(0.2);
  }

  static boolean isCounter(String key) {
    return key.startsWith("c");
  }

  /** One of the keys that clients favour now, so that others lie still through a transition. */
  String pickKey() {
    int favourite = (int) (world.fleet().view().epoch() / 3 % registers.size());
    return events.chance(0.5) ? registers.get(favourite) : events.oneOf(registers);
  }

  Order next(String connection, String key) {
    Type type = flushing && events.chance(0.01) ? Type.FLUSH : events.oneOf(mix);
    Token token = tokens.get(key);
    if (type == Type.GET || (type == Type.CAS && token == null)) {
      return read(connection, key, type == Type.CAS || events.chance(0.25));
    }
    if (type == Type.INCR) {
      return count(connection);
    }
    Act act = act(type, type == Type.FLUSH ? "" : key, connection);
    act.ttl = expiring && type != Type.APPEND && events.chance(0.4) ? events.between(1, 3) : 0;
    String text =
        switch (type) {
          case FLUSH -> "flush_all";
          case DELETE -> "delete " + key;
          case GAT -> "gat " + act.ttl + " " + key;
          case TOUCH -> {
            act.ttl = expiring && events.chance(0.3) ? -1 : act.ttl;
            yield "touch " + key + " " + act.ttl;
          }
          case CAS -> {
            act.seen = token.value;
            tokens.compute(key, (k, old) -> events.chance(0.5) ? old : null);
            yield store(act, "v" + ++serial, " " + token.cas);
          }
          default -> store(act, (type == Type.APPEND ? "+" : "v") + ++serial, "");
        };
    return new Order(text, List.of(act));
  }

  /** A get of every key, which may use any copy. */
  Order readAll(String connection) {
    return get("get", connection, allKeys());
  }

  /** Takes note of a value that came with its token. */
  void sawToken(String key, String cas, String value) {
    tokens.put(key, new Token(cas, value));
  }

  /** A counter is used once it is known to be zero, and is never made again. */
  void answered(Act act) {
    if (act.type == Type.SET && isCounter(act.key) && act.succeeded() && counter == null) {
      counter = act.key;
    } else if (act.type == Type.INCR && act.isRefused() && act.key.equals(counter)) {
      counter = null;
    }
  }

  private Order read(String connection, String key, boolean withCas) {
    if (events.chance(0.1)) {
      return new Order("mg " + key + " v", List.of(act(Type.GET, key, connection)));
    }
    List<String> keys = new ArrayList<>(List.of(key));
    if (events.chance(0.6)) {
      allKeys().stream().filter(k -> !k.equals(key) && events.chance(0.5)).forEach(keys::add);
    }
    return get(withCas ? "gets" : "get", connection, keys);
  }

  private Order get(String verb, String connection, List<String> keys) {
    return new Order(
        verb + " " + String.join(" ", keys),
        keys.stream().map(key -> act(Type.GET, key, connection)).toList());
  }

  private Order count(String connection) {
    if (counter == null) {
      Act act = act(Type.SET, "c" + prefix + ++serial, connection);
      return new Order(store(act, "0", ""), List.of(act));
    }
    return new Order("incr " + counter + " 1", List.of(act(Type.INCR, counter, connection)));
  }

  private List<String> allKeys() {
    return Stream.concat(registers.stream(), Stream.ofNullable(counter)).toList();
  }

  private static String store(Act act, String value, String token) {
    act.written = value;
    String verb = act.type.name().toLowerCase(Locale.ROOT);
    return verb + " " + act.key + " 0 " + act.ttl + " " + value.length() + token + "\r\n" + value;
  }

  private Act act(Type type, String key, String connection) {
    Act act = new Act(type, key, connection, events.stamp());
    acts.add(act);
    return act;
  }
}

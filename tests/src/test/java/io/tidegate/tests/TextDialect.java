package io.tidegate.tests;

import io.tidegate.rig.Wire;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Random text and meta requests, valid and malformed. They keep clear of what memcached itself does
 * not repeat: expiry within the test, and the padding that a shrinking counter gets only sometimes.
 */
final class TextDialect implements Dialect {
  private static final String LAST = "EN Olast";
  private static final String LONG_KEY = "k".repeat(251);
  private static final Pattern CAS = Pattern.compile(" c(\\d+)");
  private static final Pattern TTL = Pattern.compile(" t(\\d+)");
  private static final List<String> SOUND =
      List.of(
          "set m 0 0 1\r\nx",
          "add m 0 0 1\r\nx",
          "append m 0 0 1\r\nx",
          "cas m 0 0 1 987654321\r\nx",
          "get m",
          "gets m",
          "gat 0 m",
          "gats 0 m",
          "touch m 0",
          "incr m 7",
          "decr m 7",
          "delete m",
          "delete m 0",
          "mg m v f k",
          "ms m 1 T0 F0\r\nx",
          "md m k",
          "ma m D1 v",
          "mn");
  private static final List<String> JUNK =
      List.of(
          "",
          "-1",
          "abc",
          "+0",
          "0x",
          "00",
          "99999999999999999999",
          "noreply",
          "v",
          "q",
          "Fx",
          "T",
          "Cx",
          "Dx",
          "MX",
          "MSS",
          "\u00ff",
          "GET",
          "!");

  private final Random random;
  private final boolean malformed;
  private final String invalidate;

  /** Without {@code invalidates}, items are marked stale only in a few fixed sequences. */
  TextDialect(Random random, boolean malformed, boolean invalidates) {
    this.invalidate = invalidates ? " I" : "";
    this.random = random;
    this.malformed = malformed;
  }

  @Override
  public List<Request> batch() {
    List<Request> batch = new ArrayList<>();
    if (malformed && random.nextInt(10) == 0) {
      // First, because memcached drops its unsent replies when a get's key is too long.
      batch.add(fixed(any(SOUND).replace(" m", " " + LONG_KEY)));
    }
    if (malformed && random.nextInt(20) == 0) {
      // On no item, because memcached would change one before it finds the opaque too long.
      batch.add(fixed(any("mg", "md", "ma") + " absent O" + "o".repeat(30 + random.nextInt(4))));
    }
    for (int left = 1 + random.nextInt(12); left > 0; left--) {
      batch.add(
          malformed && random.nextBoolean()
              ? fixed(damaged())
              : random.nextBoolean() ? text() : meta());
    }
    batch.add(fixed("gets " + key() + " " + key() + " " + counter() + " s"));
    batch.add(fixed("mg absent Olast"));
    return batch;
  }

  private Request text() {
    String key = key();
    String noreply = maybe(" noreply");
    String value = value();
    String item = " " + key + " " + flags() + " " + ttl() + " " + value.length();
    return switch (random.nextInt(12)) {
      case 0, 1 -> fixed("set" + item + noreply + "\r\n" + value);
      case 2, 3 ->
          fixed(any("add", "replace", "append", "prepend") + item + noreply + "\r\n" + value);
      case 4 ->
          tokens ->
              "cas" + item + " " + tokens.applyAsLong(key) + noreply + "\r\n" + value + "\r\n";
      case 5, 6 -> fixed(any("get", "get", "gets") + keys());
      case 7 -> fixed(any("gat ", "gats ") + any("0", "1000", "90000") + keys());
      case 8 ->
          fixed(
              any("delete " + key, "touch " + key + " " + ttl(), "delete " + counter()) + noreply);
      case 9 ->
          fixed(any("incr ", "decr ") + any(counter(), key) + " " + random.nextInt(99) + noreply);
      case 10 -> fixed("set " + counter() + " 3 0 7\r\n5000000");
      default -> fixed(rare());
    };
  }

  private String rare() {
    return any(
        "set edge 0 0 20\r\n18446744073709551615\r\nincr edge 2\r\ndecr edge 9\r\ndelete edge",
        "set " + "K".repeat(250) + " 0 0 1\r\nx\r\nget " + "K".repeat(250),
        "set key0 0 0 19\r\nx\r\nEND\r\nVALUE a 0 1",
        "set key1 0 0 17\r\nxtidegate:claim:1",
        "ms gICB 1 b k\r\nx\r\nmg gICB b k v\r\nmd gICB b k",
        "ms s 1\r\nx\r\nmd s I T1000\r\nmg s v c\r\nget s absent\r\nmg s v c\r\nms s 1\r\ny\r\nmg s v",
        "  get   key0  key1 ",
        "get key0\nget key1",
        "verbosity 0" + maybe(" noreply"),
        random.nextInt(4) == 0 ? "flush_all" + maybe(" 0") + maybe(" noreply") : "mn");
  }

  private Request meta() {
    String key = key();
    String counter = counter();
    String common = some("k", "q", "O" + random.nextInt(1000));
    String value = value();
    boolean compare = random.nextInt(3) == 0;
    return switch (random.nextInt(9)) {
      case 8 ->
          compared("set s 0 0 1\r\nx\r\nms s 1 I c", true, "s", "\r\ny\r\nmg s v c\r\nmg s v c");
      case 0, 1, 2 -> fixed("mg " + key + common + some("v", "v", "f", "t", "s", "c", "u"));
      case 3 -> fixed("mg " + key + common + " v" + some("T1000", "N90000", "R5000", "c"));
      case 4, 5 -> {
        String mode = maybe(" M" + any("S", "E", "A", "P", "R")) + maybe(invalidate);
        String line = "ms " + key + " " + value.length() + common + mode;
        yield compared(line + some("c", "F" + flags(), "T" + ttl()), compare, key, "\r\n" + value);
      }
      case 6 ->
          compared("md " + key + common + maybe(invalidate) + maybe(" T1000"), compare, key, "");
      default -> {
        String options = some("v", "t", "c", "D7", any("MI", "MD", "M+", "M-"));
        // memcached answers a quiet ma that creates its counter. Tidegate does not, by design.
        options += common.contains("q") ? "" : some("N1000 J5000000");
        yield compared("ma " + counter + common + options, compare, counter, "");
      }
    };
  }

  private static Request compared(String line, boolean compare, String key, String body) {
    return tokens -> line + (compare ? " C" + tokens.applyAsLong(key) : "") + body + "\r\n";
  }

  /** A sound request with a word changed, added or dropped, or with a body of the wrong length. */
  private String damaged() {
    String[] parts = any(SOUND).split("\r\n");
    List<String> words = new ArrayList<>(List.of(parts[0].split(" ")));
    String body = parts.length > 1 ? "\r\nx" : "";
    switch (random.nextInt(4)) {
      case 0 -> words.set(random.nextInt(words.size()), any(JUNK));
      case 1 -> words.add(1 + random.nextInt(words.size()), any(JUNK));
      case 2 -> words.remove(random.nextInt(words.size()));
      default -> body = any("\r\n", "\r\nxyz", "\r\nxy");
    }
    // A request that is taken to have a longer body swallows this, and not the next request.
    return String.join(" ", words) + body + "\r\nmn\r\nmn";
  }

  @Override
  public List<Reply> replies(Wire wire) {
    List<Reply> replies = new ArrayList<>();
    for (String line = wire.line(); !line.equals(LAST); line = wire.line()) {
      String[] words = line.split(" ");
      if (line.startsWith("VALUE ")) {
        String shape = String.join(" ", Arrays.copyOf(words, 4));
        long cas = words.length > 4 ? Long.parseUnsignedLong(words[4]) : 0;
        replies.add(new Reply(shape + " " + wire.body(Integer.parseInt(words[3])), words[1], cas));
      } else {
        Matcher token = CAS.matcher(line);
        long cas = token.find() ? Long.parseUnsignedLong(token.group(1)) : 0;
        String shape =
            TTL.matcher(token.replaceAll(" c"))
                .replaceAll(ttl -> " t~" + Math.round(Long.parseLong(ttl.group(1)) / 1000.0));
        String body = line.startsWith("VA ") ? " " + wire.body(Integer.parseInt(words[1])) : "";
        replies.add(new Reply(shape + body, "", cas));
      }
    }
    return replies;
  }

  private static Request fixed(String request) {
    return tokens -> request + "\r\n";
  }

  private String key() {
    return "key" + random.nextInt(8);
  }

  private String counter() {
    return "counter" + random.nextInt(2);
  }

  private String keys() {
    return Stream.generate(() -> " " + any(key(), key(), counter(), "absent"))
        .limit(1 + random.nextInt(8))
        .collect(Collectors.joining());
  }

  /** Empty, or starting with a letter so that it is no number. */
  private String value() {
    byte[] bytes = new byte[random.nextInt(random.nextInt(30) == 0 ? 40_000 : 12)];
    random.nextBytes(bytes);
    return bytes.length == 0 ? "" : "x" + Base64.getEncoder().encodeToString(bytes);
  }

  private String flags() {
    return any("0", "7", "65536", "4294967295", "4275878552");
  }

  private String ttl() {
    return any("0", "0", "1000", "1000", "90000", "2592000", "-1");
  }

  private String maybe(String text) {
    return random.nextInt(4) == 0 ? text : "";
  }

  private String some(String... flags) {
    List<String> chosen = new ArrayList<>();
    Stream.of(flags).filter(flag -> random.nextInt(5) < 2).distinct().forEach(chosen::add);
    Collections.shuffle(chosen, random);
    return chosen.stream().map(flag -> " " + flag).collect(Collectors.joining());
  }

  private String any(String... choices) {
    return any(List.of(choices));
  }

  private String any(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}

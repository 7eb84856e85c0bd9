package io.tidegate.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;

/**
 * A social network. Users are renumbered from 0, and each is one key.
 *
 * @param friends the friends of each user who has any
 */
record Graph(int users, List<int[]> friends) {
  static final String FORMAT = "A SNAP edge list, plain or .gz: two user ids a line.";

  private static final Pattern EDGE = Pattern.compile("\\s*(\\d+)[\\s,]+(\\d+)\\s*");

  static Graph read(Path file) throws IOException {
    Map<String, Integer> users = new HashMap<>();
    Map<Integer, Set<Integer>> friends = new TreeMap<>();
    try (InputStream raw = Files.newInputStream(file);
        InputStream in = file.toString().endsWith(".gz") ? new GZIPInputStream(raw) : raw;
        BufferedReader reader = new BufferedReader(new InputStreamReader(in, UTF_8))) {
      int number = 1;
      for (String line = reader.readLine(); line != null; line = reader.readLine(), number++) {
        Matcher edge = EDGE.matcher(line);
        if (edge.matches()) {
          int from = users.computeIfAbsent(edge.group(1), id -> users.size());
          int to = users.computeIfAbsent(edge.group(2), id -> users.size());
          friends.computeIfAbsent(from, user -> new LinkedHashSet<>()).add(to);
        } else if (!line.isBlank() && !line.startsWith("#")) {
          throw new IOException(file + ":" + number + ": expected two user ids or a # comment");
        }
      }
    }
    if (friends.isEmpty()) {
      throw new IOException(file + " has no edges");
    }
    return new Graph(
        users.size(),
        friends.values().stream().map(set -> set.stream().mapToInt(id -> id).toArray()).toList());
  }

  /** The friends of random users; the same seed gives the same users. */
  Iterator<int[]> requests(long seed, long count) {
    return new SplittableRandom(seed)
        .ints(count, 0, friends.size())
        .mapToObj(friends::get)
        .iterator();
  }

  String summary() {
    long edges = friends.stream().mapToLong(list -> list.length).sum();
    return String.format(Locale.ROOT, "%,d users and %,d edges", users, edges);
  }
}

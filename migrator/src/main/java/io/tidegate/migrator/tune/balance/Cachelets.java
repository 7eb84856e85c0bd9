package io.tidegate.migrator.tune.balance;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Lists;
import io.tidegate.config.Address;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** Phases 2 and 3: the paper's two algorithms, which add moves to a schedule. */
final class Cachelets {
  /** A host with more of its nodes overloaded than this can't help itself. */
  private static final double HOST_OVERLOADED = 0.75;

  private static final int MAX_ITERATIONS = 8;

  /** The cachelets of one node that a program may choose from. More make it slow. */
  private static final int CANDIDATES = 12;

  private static final int MAX_DESTINATIONS = 4;

  /** The least part of a fair share that is worth moving a cachelet for. */
  private static final double LEAST_LOAD = 0.002;

  private final Schedule schedule;
  private final Loads loads;
  private final Duration timeLimit;
  private final Stopwatch solving = Stopwatch.createStarted();
  private int programs;
  private int fallbacks;

  /** No program runs longer than the time limit, and none starts after it: the rest is greedy. */
  Cachelets(Schedule schedule, Duration timeLimit) {
    this.schedule = schedule;
    this.loads = schedule.loads;
    this.timeLimit = timeLimit;
  }

  /** Algorithm 1: relieves the node, and others of its host, by moves within that host. */
  void withinHost(Address node) {
    for (int i = 0; i < MAX_ITERATIONS; i++) {
      List<Address> local = onHost(loads.host(node));
      List<Address> sources = local.stream().filter(this::isOverLimit).toList();
      List<Address> idle =
          Lists.reverse(local).stream().filter(other -> !isOverLimit(other)).toList();
      if (sources.isEmpty() || idle.isEmpty()) {
        return;
      }
      boolean single = sources.size() == 1;
      Program program = new Program(schedule, timeLimit);
      // The first program fails unless it can relieve the node in full, so it gets more candidates.
      int candidates = single ? 3 * CANDIDATES / 2 : CANDIDATES;
      first(sources, 2)
          .forEach(
              source ->
                  program.offer(
                      candidates(source, candidates), first(idle, single ? MAX_DESTINATIONS : 2)));
      if (!apply(single ? program::fewestMoves : program::leastDeviation)
          && !greedy(sources, idle)) {
        return;
      }
    }
  }

  /** Whether the node's host has the idle nodes that {@link #withinHost} needs. */
  boolean hostCanCope(Address node) {
    List<Address> local = onHost(loads.host(node));
    return local.stream().filter(loads::isOverloaded).count() <= HOST_OVERLOADED * local.size()
        && local.stream().mapToDouble(loads::of).sum()
            <= local.stream().mapToDouble(loads::limit).sum();
  }

  /** Algorithm 2: relieves the node by moves to the least loaded other hosts. */
  void acrossHosts(Address source) {
    Set<String> spent = new HashSet<>(Set.of(loads.host(source)));
    for (int i = 0; i < MAX_ITERATIONS && isOverLimit(source); i++) {
      Optional<String> idlest =
          loads.nodes().stream()
              .map(loads::host)
              .distinct()
              .filter(host -> !spent.contains(host))
              .min(Comparator.comparingDouble(this::hostRatio));
      if (idlest.isEmpty()) {
        return;
      }
      List<Address> takers = first(Lists.reverse(onHost(idlest.get())), 2);
      Program program =
          new Program(schedule, timeLimit).offer(candidates(source, CANDIDATES), takers);
      // A taker that is short of memory can give idle cachelets in exchange.
      takers.forEach(
          taker ->
              program.offer(
                  first(Lists.reverse(schedule.on(taker)), CANDIDATES / 2), List.of(source)));
      if (!apply(program::leastDeviation) && !greedy(List.of(source), takers)) {
        spent.add(idlest.get());
      }
    }
  }

  /** How the moves were found. */
  String method() {
    return fallbacks == 0 ? "ILP" : programs == 0 ? "greedy" : "ILP and greedy";
  }

  private boolean apply(Supplier<Map<Piece, Address>> program) {
    Map<Piece, Address> moves =
        solving.elapsed().compareTo(timeLimit) >= 0 ? Map.of() : program.get();
    moves.forEach(schedule::move);
    programs += moves.isEmpty() ? 0 : 1;
    return !moves.isEmpty();
  }

  /** Moves the busiest cachelets that fit, each to the idlest node with room for it. */
  private boolean greedy(List<Address> sources, List<Address> takers) {
    int before = schedule.moves().size();
    for (Address source : sources) {
      for (Piece piece : schedule.on(source)) {
        if (isOverLimit(source) && isWorthMoving(piece)) {
          takers.stream()
              .filter(
                  taker ->
                      schedule.room(taker) >= piece.bytes()
                          && loads.of(taker) + piece.load() <= loads.limit(taker))
              .min(Comparator.comparingDouble(loads::ratio))
              .ifPresent(taker -> schedule.move(piece, taker));
        }
      }
    }
    boolean moved = schedule.moves().size() > before;
    fallbacks += moved ? 1 : 0;
    return moved;
  }

  private List<Piece> candidates(Address source, int most) {
    return first(schedule.on(source).stream().filter(this::isWorthMoving).toList(), most);
  }

  private boolean isWorthMoving(Piece piece) {
    return piece.load() >= LEAST_LOAD * loads.fair(piece.holder());
  }

  private boolean isOverLimit(Address node) {
    return loads.of(node) > loads.limit(node);
  }

  /** Busiest first. */
  private List<Address> onHost(String host) {
    return loads.busiestFirst().stream().filter(node -> loads.host(node).equals(host)).toList();
  }

  private double hostRatio(String host) {
    return onHost(host).stream().mapToDouble(loads::ratio).average().orElse(0);
  }

  private static <T> List<T> first(List<T> items, int most) {
    return items.subList(0, Math.min(most, items.size()));
  }
}

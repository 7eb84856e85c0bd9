package io.tidegate.migrator.tune.sample;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tidegate.config.Address;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import io.tidegate.view.Layout;
import io.tidegate.view.Overrides;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SampleTest {
  private static final Layout LAYOUT =
      new Layout(
          new Layout.Spec(
              List.of(Server.at(new Address("a", 1)), Server.at(new Address("b", 2))),
              PlacementKind.RENDEZVOUS,
              1,
              null,
              Set.of()));

  /**
   * Every tenth request reads "hot" and every fiftieth writes it: a pattern that a fixed stride
   * would miss.
   */
  private static Sample sample(long source, double seconds, int requests) {
    Recorder recorder = new Recorder(() -> 0, source);
    for (int i = 0; i < requests; i++) {
      byte[] key = Overrides.key(i % 10 == 0 || i % 50 == 1 ? "hot" : "cold" + i);
      Use use = i % 50 == 1 ? Use.STORE : Use.READ;
      if (recorder.picks()) {
        recorder.count(key, use);
      }
      if (recorder.traces(key)) {
        recorder.trace(key, use, 100, 60);
      }
    }
    return Sample.drain(source, seconds, requests, 7, List.of(recorder), LAYOUT, 0);
  }

  @Test
  void staysSmallAndTrueUnderAFlood() {
    Sample sample = sample(1, 1, 500_000);
    assertThat(sample.keys()).containsOnlyKeys("hot");
    KeyLoad hot = requireNonNull(sample.keys().get("hot"));
    assertThat(hot.reads()).isCloseTo(50_000, withinPercentage(12));
    assertThat(hot.writes()).isCloseTo(10_000, withinPercentage(25));
    assertThat(sample.cachelets().values().stream().mapToDouble(load -> load).sum())
        .isCloseTo(500_000, withinPercentage(5));
    assertThat((double) sample.trace().size() * (1 << sample.level()))
        .isCloseTo(440_000, withinPercentage(10));
    assertThat(SampleCodec.encode(sample).length).isLessThan(50_000);
  }

  @Test
  void survivesItsEncodingAndRefusesHalfOfIt() {
    Sample sample = sample(1, 0.5, 5000);
    byte[] bytes = SampleCodec.encode(sample);
    assertThat(SampleCodec.decode(bytes)).isEqualTo(sample);
    assertThatThrownBy(() -> SampleCodec.decode(Arrays.copyOf(bytes, bytes.length / 2)))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void ratesAddUpAcrossProxiesHoweverOftenEachReports() {
    Traffic traffic =
        Traffic.of(List.of(sample(1, 1, 1000), sample(1, 1, 1000), sample(2, 0.5, 2000)));
    assertThat(traffic.reads()).isEqualTo(5000);
    assertThat(traffic.key("hot").reads()).isEqualTo(500);
  }
}

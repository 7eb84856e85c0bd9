package io.tidegate.config;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TuningReaderTest {
  private static TuningConfig read(String settings) throws ConfigException {
    String text = "pools: {main: {servers: [a:1, b:2], " + settings + "}}";
    return requireNonNull(ConfigReader.parse(text, "t.yaml").pools().get("main")).tuning();
  }

  @Test
  void readsEachLoopsMode() throws ConfigException {
    TuningConfig tuning = read("balance: {hot_keys: true, cachelets: advise, slabs: off}");
    assertThat(
            List.of(
                tuning.balance().hotKeys(), tuning.balance().cachelets(), tuning.balance().slabs()))
        .containsExactly(LoopMode.ON, LoopMode.ADVISE, LoopMode.OFF);
    assertThat(tuning.samples()).isTrue();
    assertThat(tuning.traces()).isFalse();
    assertThat(read("balance: {}").samples()).isFalse();
  }

  @Test
  void keepsACommandsArgumentsApart() throws ConfigException {
    AutoscaleConfig autoscale =
        read("autoscale: {mode: true, database_rate: 40, standby: [c:3], stop_command: [down, 'a b; c']}")
            .autoscale();
    assertThat(autoscale.stopCommand()).containsExactly("down", "a b; c");
    assertThat(autoscale.standby()).containsExactly(Server.at(new Address("c", 3)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          balance: {hot_keys: maybe}                     | true, false or advise
          placement: ketama, balance: {cachelets: true}  | rendezvous or proteus
          autoscale: {mode: advise}                      | database_rate: is missing
          autoscale: {min: 3, max: 2}                    | is above max
          autoscale: {headroom: 100%}                    | less than 100%
          autoscale: {standby: [b:2]}                    | is also in servers
          autoscale: {start_command: "up --now"}         | without a shell
          """)
  void namesWhatIsWrong(String settings, String message) {
    assertThatThrownBy(() -> read(settings)).hasMessageContaining(message);
  }
}

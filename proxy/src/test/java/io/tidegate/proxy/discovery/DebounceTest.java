package io.tidegate.proxy.discovery;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.config.Server;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class DebounceTest {
  private static final Duration WAIT = Duration.ofNanos(10);
  private static final List<Server> A = List.of(Server.at(new Address("a", 1)));
  private static final List<Server> B = List.of(Server.at(new Address("b", 1)));

  @Test
  void anAnswerCountsOnceItHasLasted() {
    Debounce seen = Debounce.NO_ANSWER.after(A, 100, WAIT).after(A, 109, WAIT);
    assertThat(seen.steady()).isNull();
    assertThat(seen.after(A, 110, WAIT).steady()).isEqualTo(A);
  }

  @Test
  void answersThatKeepChangingLeaveTheLastSteadyOne() {
    Debounce seen = Debounce.NO_ANSWER.after(A, 0, Duration.ZERO);
    for (int round = 1; round < 20; round++) {
      seen = seen.after(round % 3 == 0 ? A : B, round * 9L, WAIT);
      assertThat(seen.steady()).isEqualTo(A);
    }
  }
}

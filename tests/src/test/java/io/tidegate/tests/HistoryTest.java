package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tidegate.rig.History;
import io.tidegate.rig.Operation;
import io.tidegate.rig.Operation.Kind;
import io.tidegate.rig.Operation.Outcome;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Histories are written as {@code KIND value start end [outcome [replaced]]}; "-" is no value. */
class HistoryTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "SET a 1 2; SET b 3 4; GET b 5 6; GET - 7 8",
        "SET a 1 2; SET b 3 6; GET b 4 5; GET a 5 7",
        "SET a 1 4; SET b 2 3; GET a 5 6",
        "SET a 1 2 UNKNOWN; SET b 3 4; GET a 5 6",
        "SET a 1 2; DELETE - 3 4 UNKNOWN; GET a 5 6; ADD b 7 8",
        "SET a 1 2; ADD b 3 4 REFUSED; CAS c 5 6 DONE a; CAS d 5 7 REFUSED a; GET c 8 9",
        "ADD a 1 4; DELETE - 2 3; ADD b 1 5",
        "INCR 2 1 4; INCR 1 2 3; INCR - 5 6 UNKNOWN; COUNT 2 7 8; INCR 4 9 10"
      })
  void acceptsWhatOneMemcachedCouldDo(String text) {
    History history = parse(text);
    assertThat(history.freshness()).isEmpty();
    assertThat(history.atomicity()).isEmpty();
    assertThat(history.retention()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "SET a 1 2; SET b 3 4; GET a 5 6, stale value",
    "SET a 1 2; DELETE - 3 4; GET - 5 6; GET a 7 8, stale value",
    "SET a 1 2 UNKNOWN; GET a 3 4; SET b 5 6; GET a 7 8, stale value",
    "SET a 1 2; SET b 3 4; SET c 0 5; GET a 6 7, stale value",
    "SET a 1 2; GET z 3 4, value never stored",
    "GET a 1 2; SET a 3 4, value never stored",
    "ADD a 1 2 REFUSED; GET a 3 4, value never stored",
    "INCR 1 1 2; INCR 2 3 4; COUNT 1 5 6, stale count",
    "INCR 1 1 2; INCR 1 3 4, stale count"
  })
  void findsBreachesOfFreshness(String text, String breach) {
    assertThat(parse(text).freshness()).singleElement().asString().startsWith(breach);
  }

  @ParameterizedTest
  @CsvSource({
    "SET a 1 2; CAS b 3 6 DONE a; CAS c 4 5 DONE a, two swaps",
    "SET a 1 2; SET b 3 4; CAS c 5 6 DONE a, stale value",
    "INCR 1 1 3; INCR 1 2 4, lost increment",
    "INCR 1 1 2; INCR 3 3 4, doubled increment"
  })
  void findsBreachesOfAtomicity(String text, String breach) {
    assertThat(parse(text).atomicity()).singleElement().asString().startsWith(breach);
  }

  @ParameterizedTest
  @CsvSource({
    "ADD a 1 3; ADD b 2 4, add of a present key",
    "DELETE - 1 2; SET a 3 4; ADD b 5 6; DELETE - 7 8, add of a present key",
    "INCR 1 1 2; INCR - 3 4 REFUSED, lost counter"
  })
  void findsLosses(String text, String breach) {
    assertThat(parse(text).retention()).singleElement().asString().startsWith(breach);
  }

  @Test
  void refusesValuesThatCannotBeToldApart() {
    assertThatThrownBy(() -> parse("SET a 1 2; SET a 3 4").freshness())
        .hasMessageContaining("written twice");
  }

  private static History parse(String text) {
    List<Operation> operations = new ArrayList<>();
    for (String step : text.split("; ")) {
      String[] words = step.split(" ");
      operations.add(
          new Operation(
              "k",
              Kind.valueOf(words[0]),
              words.length > 4 ? Outcome.valueOf(words[4]) : Outcome.DONE,
              words[1].equals("-") ? null : words[1],
              words.length > 5 ? words[5] : null,
              Long.parseLong(words[2]),
              Long.parseLong(words[3])));
    }
    return new History(operations);
  }
}

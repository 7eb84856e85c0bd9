package io.tidegate.view;

import static io.tidegate.view.Specs.key;
import static io.tidegate.view.Specs.node;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class JournalTest {
  private final Journal journal = new Journal();

  @Test
  void handsOverEachKeyOnce() {
    journal.missed(node(0), key("a"));
    journal.missed(node(0), key("a"));
    assertThat(journal.drain().missed().get(node(0))).containsExactly(key("a"));
    assertThat(journal.drain()).isEqualTo(Notes.NONE);
  }

  @Test
  void givesUpOnTheNodeThatOverflowsIt() {
    journal.missed(node(1), key("a"));
    IntStream.rangeClosed(0, Journal.MAX_MISSED).forEach(i -> journal.missed(node(0), key(i)));
    Notes notes = journal.drain();
    assertThat(notes.unknown()).containsExactly(node(0));
    assertThat(notes.missed()).containsOnlyKeys(node(1));
  }

  @Test
  void notesOfTwoProxiesMerge() {
    journal.written(key("a"));
    journal.missed(node(0), key("a"));
    Notes first = journal.drain();
    journal.written(key("b"));
    journal.missed(node(0), key("b"));
    journal.missedAll(node(1));
    Notes both = first.plus(journal.drain());
    assertThat(List.of(key("a"), key("b"))).allMatch(both.written()::mightContain);
    assertThat(first.written().mightContain(key("b"))).isFalse();
    assertThat(both.missed().get(node(0))).containsExactly(key("a"), key("b"));
    assertThat(both.unknown()).containsExactly(node(1));
  }
}

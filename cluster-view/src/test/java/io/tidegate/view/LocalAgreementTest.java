package io.tidegate.view;

import static io.tidegate.view.Specs.node;
import static io.tidegate.view.Specs.spec;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tidegate.config.Address;
import io.tidegate.config.HashTag;
import io.tidegate.config.PlacementKind;
import io.tidegate.config.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LocalAgreementTest {
  private static final Layout TWO = new Layout(spec(2));
  private static final Layout THREE = new Layout(spec(3));

  @TempDir Path dir;

  private LocalAgreement open() {
    return LocalAgreement.open("main", spec(2), dir);
  }

  private static View resizing(long epoch, Phase phase) {
    return new View(epoch, phase, TWO, THREE, Set.of(), Set.of(), Set.of(), Fallback.NEVER);
  }

  /** Makes writes fail as on a full disk, where a rename still works. */
  private Path blockWrites() throws IOException {
    return Files.createDirectory(dir.resolve("main.view.tmp"));
  }

  @Test
  void theBarrierWaitsForEveryMemberAndGathersTheirNotes() {
    LocalAgreement agreement = LocalAgreement.open("main", spec(2), null);
    CompletableFuture<Notes> slow = new CompletableFuture<>();
    agreement.attach(v -> v.epoch() == 1 ? CompletableFuture.completedFuture(Notes.NONE) : slow);
    agreement.attach(
        v -> CompletableFuture.completedFuture(new Notes(null, Map.of(), Set.of(node(0)))));
    CompletableFuture<Notes> barrier = agreement.publish(resizing(2, Phase.PREPARING));
    assertThat(agreement.view().epoch()).isEqualTo(2);
    assertThat(barrier).isNotDone();
    slow.complete(new Notes(null, Map.of(), Set.of(node(1))));
    assertThat(barrier.join().unknown()).containsExactlyInAnyOrder(node(0), node(1));
  }

  @Test
  void refusesAnEpochOutOfTurn() {
    LocalAgreement agreement = open();
    assertThat(agreement.publish(resizing(3, Phase.PREPARING))).isCompletedExceptionally();
    assertThat(agreement.view().epoch()).isEqualTo(1);
  }

  @Test
  void restoresTheWholeViewWhateverTheConfigSays() {
    Server odd = new Server(Address.unix("/run/a \"b\".sock"), "näme", 3, "rack");
    Server six = Server.at(new Address("::1", 1));
    Layout.Spec to =
        new Layout.Spec(
            List.of(odd, six),
            PlacementKind.PROTEUS,
            2,
            new HashTag('{', '}'),
            Set.of(six.address()));
    Set<Address> down = Set.of(node(0), six.address());
    open()
        .publish(
            new View(
                2,
                Phase.DRAINING,
                TWO,
                new Layout(to),
                Set.of(node(0)),
                down,
                Set.of(node(1)),
                Fallback.NEVER))
        .join();
    View view = LocalAgreement.open("main", spec(5), dir).view();
    assertThat(view.from().spec()).isEqualTo(spec(2));
    assertThat(view.to().spec()).isEqualTo(to);
    assertThat(view)
        .isEqualTo(
            new View(
                2,
                Phase.DRAINING,
                view.from(),
                view.to(),
                Set.of(node(0)),
                down,
                Set.of(node(1)),
                Fallback.ALWAYS));
  }

  @Test
  void anyPoolNameGetsItsOwnFileInTheDirectory() throws IOException {
    List<String> names = List.of("../up", "a/b", "a%2Fb", ".", "é".repeat(300), "é".repeat(301));
    names.forEach(name -> LocalAgreement.open(name, spec(1), dir));
    try (Stream<Path> files = Files.list(dir)) {
      assertThat(files.filter(Files::isRegularFile)).hasSize(names.size());
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "'\"format\" : 1' | '\"format\" : 2' | format 2",
        "'\"stable\"' | '\"melting\"' | phase",
        "'\"weight\" : 1' | '\"weight\" : 0' | weight",
        "'\"epoch\"' | '' | not a JSON object"
      })
  void leavesAFileItCannotUseAsItIs(String good, String bad, String complaint) throws IOException {
    open();
    Path file = dir.resolve("main.view.json");
    String damaged = Files.readString(file).replace(good, bad);
    Files.writeString(file, damaged);
    assertThatThrownBy(this::open).hasMessageContainingAll(file.toString(), complaint);
    assertThat(file).hasContent(damaged);
  }

  @Test
  void doesNotStartWithoutAWritableDirectory() throws IOException {
    blockWrites();
    assertThatThrownBy(this::open).hasMessageContainingAll("cannot write", "state_dir");
  }

  @Test
  void aResizeThatCannotBeRecordedGoesBackButNotOn() throws IOException {
    LocalAgreement agreement = open();
    agreement.publish(resizing(2, Phase.PREPARING)).join();
    agreement.publish(resizing(3, Phase.SWITCHING)).join();
    blockWrites();
    assertThat(agreement.publish(resizing(4, Phase.DRAINING))).isCompletedExceptionally();
    assertThat(agreement.publish(View.stable(4, TWO, Set.of()))).isCompleted();
    assertThat(agreement.publish(resizing(5, Phase.PREPARING))).isCompletedExceptionally();
    assertThat(agreement.view().epoch()).isEqualTo(4);
  }

  @Test
  void aRestartAfterAnUnrecordedFailoverTrustsNoNode() throws IOException {
    LocalAgreement agreement = open();
    Path block = blockWrites();
    assertThat(agreement.publish(View.stable(2, TWO, Set.of(node(0))))).isCompleted();
    assertThat(agreement.catchUp()).contains("cannot write");
    Files.delete(block);
    assertThat(open().view().down()).containsExactlyInAnyOrder(node(0), node(1));
  }

  @Test
  void recordsTheViewOnceTheDiskRecovers() throws IOException {
    LocalAgreement agreement = open();
    Path block = blockWrites();
    agreement.publish(View.stable(2, TWO, Set.of(node(0)))).join();
    Files.delete(block);
    assertThat(agreement.catchUp()).isNull();
    assertThat(open().view().down()).containsExactly(node(0));
  }
}

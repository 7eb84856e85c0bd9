package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.Wait;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** A valid save that could not be applied takes effect once the obstacle has gone. */
@Execution(CONCURRENT)
class RetriedSaveTest {
  @AutoClose private final Tier tier = new Tier();

  private static String error(JsonObject status) {
    return status.getJsonObject("config").getString("error");
  }

  @Test
  void aPoolIsAddedOnceItsSourceAnswers() throws IOException {
    Address node = tier.node().address();
    Zone zone = tier.own(new Zone());
    String yaml = zone.yaml() + Tier.pool(List.of(node));
    tier.start(yaml);
    tier.save(
        yaml
            + "  late: {discovery: {dns: 'late.test:%d', start_timeout: 200ms}}\n"
                .formatted(node.port())
            + "routes: [{pool: main}]\n");
    assertThat(error(tier.admin().awaitSettled())).contains("pool late has no servers");

    zone.put("late.test", List.of(node.host()));
    tier.admin().await("the save to apply", Wait.PATIENCE, status -> error(status) == null);
    assertThat(tier.admin().pool("late")).isNotNull();
  }
}

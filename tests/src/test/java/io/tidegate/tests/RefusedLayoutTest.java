package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import io.tidegate.config.Address;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Wait;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;

/** The status tells a layout that the cluster refused from one that it has left behind. */
@Execution(CONCURRENT)
class RefusedLayoutTest {
  @AutoClose private final Tier member = new Tier();
  private final Address bind = FreePorts.address();
  private final Address node = member.node().address();

  private String yaml(String role, int revision, int weight) {
    return "threads: 1\npools: {main: {timeout: 20s, servers: {address: '%s', weight: %d}}}\n"
            .formatted(node, weight)
        + "cluster: {%s, members: ['%s'], secret: tide, revision: %d}\n"
            .formatted(role, bind, revision);
  }

  private static boolean is(Tier tier, String field) {
    return tier.admin().pool("main").getBoolean(field);
  }

  @Test
  void aLowerRevisionIsRefusedAndAnOvertakenFileIsNot() {
    String role = "bind: '" + bind + "'";
    Tier client = member.own(new Tier());
    member.start(yaml(role, 2, 1));
    client.start(yaml("role: client", 2, 1));

    member.apply(yaml(role, 3, 2));
    Wait.until("the client to fall behind", () -> is(client, "config_differs"));
    assertThat(is(member, "config_refused")).isFalse();
    assertThat(is(client, "config_refused")).isFalse();

    client.apply(yaml("role: client", 2, 3));
    assertThat(is(client, "config_refused")).isTrue();
  }
}

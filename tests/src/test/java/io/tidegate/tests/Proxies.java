package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.ProxyProcess;
import io.tidegate.rig.Wait;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** What tests of clusters ask of proxy processes. */
final class Proxies {
  /** Several JVMs share few cores for a short time, in which the optimizing compiler only costs. */
  private static final String JAVA_OPTIONS = "-XX:TieredStopAtLevel=1";

  private Proxies() {}

  static ProxyProcess launch(Tier tier, String yaml) {
    return launch(tier, yaml, "");
  }

  static ProxyProcess launch(Tier tier, String yaml, String javaOptions) {
    ConfigFile file = ConfigFile.in(tier.directory());
    file.save(yaml);
    return tier.own(ProxyProcess.launch(file, List.of(), JAVA_OPTIONS + " " + javaOptions));
  }

  static void awaitNotReady(ProxyProcess proxy, String why) {
    Wait.until(
        () -> why + " from " + proxy.process(),
        Wait.PATIENCE,
        () -> proxy.admin().get("/readyz").body().contains(why));
    assertThat(proxy.admin().get("/readyz").statusCode()).isEqualTo(503);
  }

  static JsonObject pool(JsonObject status) {
    return status.getJsonObject("pools").getJsonObject("main");
  }

  static long epoch(ProxyProcess proxy) {
    return (long) proxy.admin().metric("tidegate_pool_epoch");
  }

  /** Waits until each is stable on this many servers. */
  static void awaitServers(List<ProxyProcess> proxies, int count) {
    for (ProxyProcess proxy : proxies) {
      Wait.until(
          () -> count + " servers in " + proxy.status() + logs(proxies),
          Wait.PATIENCE,
          () -> {
            JsonObject status = proxy.status();
            return Admin.isSettled(status) && pool(status).getJsonArray("servers").size() == count;
          });
    }
  }

  /** Waits until all are ready and one coordinator lists them all, and returns it. */
  static ProxyProcess awaitWhole(List<ProxyProcess> proxies) {
    proxies.forEach(ProxyProcess::awaitReady);
    Wait.until(
        () -> "a whole cluster" + logs(proxies),
        Wait.PATIENCE,
        () ->
            coordinators(proxies).size() == 1
                && proxies.stream()
                    .map(ProxyProcess::status)
                    .allMatch(
                        status ->
                            Admin.isSettled(status)
                                && cluster(status).getJsonArray("proxies").size()
                                    == proxies.size()));
    return coordinators(proxies).get(0);
  }

  /** Waits until the member's Hazelcast lists this many members, itself included. */
  static void awaitInReach(ProxyProcess member, int count) {
    member
        .admin()
        .await(
            count + " members in reach",
            Wait.PATIENCE,
            status -> cluster(status).getInteger("members_in_reach") == count);
  }

  private static JsonObject cluster(JsonObject status) {
    return status.getJsonObject("cluster");
  }

  static List<ProxyProcess> without(List<ProxyProcess> proxies, ProxyProcess one) {
    return proxies.stream().filter(proxy -> !proxy.equals(one)).toList();
  }

  static long millisSince(long nanoTime) {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - nanoTime);
  }

  static String logs(List<ProxyProcess> proxies) {
    return proxies.stream()
        .map(proxy -> "\n--- " + proxy.address() + "\n" + proxy.log())
        .collect(Collectors.joining());
  }

  private static List<ProxyProcess> coordinators(List<ProxyProcess> proxies) {
    return proxies.stream()
        .filter(proxy -> proxy.admin().metric("tidegate_pool_coordinating", "main") == 1)
        .toList();
  }
}

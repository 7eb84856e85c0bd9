package io.tidegate.config;

import java.util.List;

/**
 * How this proxy joins others that serve the same pools.
 *
 * @param bind where a member listens for the others; a light client listens nowhere
 * @param advertise where the others reach this member
 * @param members where to look for members: addresses, or names with several
 * @param quorum how many members must be in touch for any proxy to serve
 * @param revision raised to make the cluster take this file's layouts, whatever it had before
 */
public record ClusterConfig(
    String name,
    Role role,
    Address bind,
    Address advertise,
    List<Address> members,
    String secret,
    int quorum,
    int revision) {

  /** Members vote, and one of them coordinates. Light clients only follow. */
  public enum Role {
    MEMBER,
    CLIENT
  }

  /** All that takes effect only at start. */
  public ClusterConfig withoutRevision() {
    return new ClusterConfig(name, role, bind, advertise, members, secret, quorum, 0);
  }

  /** Leaves out the secret. */
  @Override
  public String toString() {
    return "cluster " + name + " at " + members;
  }
}

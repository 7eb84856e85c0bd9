package io.tidegate.view.cluster.hazelcast;

import com.hazelcast.cluster.ClusterState;
import com.hazelcast.config.SerializationConfig;
import com.hazelcast.config.SerializerConfig;
import com.hazelcast.core.HazelcastException;
import com.hazelcast.nio.ObjectDataInput;
import com.hazelcast.nio.ObjectDataOutput;
import com.hazelcast.nio.serialization.StreamSerializer;
import com.hazelcast.spi.exception.RetryableException;
import com.hazelcast.spi.exception.RetryableHazelcastException;
import java.io.IOException;

/** Plain forms of the two things that members would send each other by Java serialization. */
final class Serializers {
  private Serializers() {}

  static void addTo(SerializationConfig config) {
    config.addSerializerConfig(
        new SerializerConfig().setTypeClass(ClusterState.class).setImplementation(new States()));
    config.addSerializerConfig(
        new SerializerConfig().setTypeClass(Throwable.class).setImplementation(new Refusals()));
  }

  /** Members freeze their cluster before they merge into another together. */
  private static final class States implements StreamSerializer<ClusterState> {
    @Override
    public int getTypeId() {
      return 1;
    }

    @Override
    public void write(ObjectDataOutput out, ClusterState state) throws IOException {
      out.writeByte(state.getId());
    }

    @Override
    public ClusterState read(ObjectDataInput in) throws IOException {
      return ClusterState.getById(in.readByte());
    }
  }

  /** A member that claims to be master asks again only if it is told that it may. */
  private static final class Refusals implements StreamSerializer<Throwable> {
    @Override
    public int getTypeId() {
      return 2;
    }

    @Override
    public void write(ObjectDataOutput out, Throwable refusal) throws IOException {
      out.writeBoolean(refusal instanceof RetryableException);
      out.writeString(refusal.toString());
    }

    @Override
    public Throwable read(ObjectDataInput in) throws IOException {
      return in.readBoolean()
          ? new RetryableHazelcastException(in.readString())
          : new HazelcastException(in.readString());
    }
  }
}

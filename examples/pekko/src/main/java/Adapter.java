import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.Address;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.cluster.UniqueAddress;
import org.apache.pekko.cluster.ddata.DeltaReplicatedData;
import org.apache.pekko.cluster.ddata.ReplicatedData;
import org.apache.pekko.cluster.ddata.ReplicatedDelta;
import org.apache.pekko.cluster.ddata.SelfUniqueAddress;
import org.apache.pekko.cluster.ddata.VersionVector;
import org.apache.pekko.cluster.ddata.protobuf.ReplicatedDataSerializer;

/**
 * Apache Pekko's data types: Adapter [MODE [TYPE]], by default "delta ORSet". In the mode "state",
 * replicas exchange whole states only. In "flush", a delta gathers any number of updates before it
 * is sent.
 */
public final class Adapter {
  private record Replica(SelfUniqueAddress node, ReplicatedData data) {}

  private final Map<Integer, Replica> replicas = new HashMap<>();
  private final String name;
  private final Type<?> type;
  private final String style;
  private final boolean gathers;
  // The serializer wants an actor system. This one is local, and opens no port.
  private final ReplicatedDataSerializer serializer =
      new ReplicatedDataSerializer((ExtendedActorSystem) ActorSystem.create("adapter"));

  private Adapter(String mode, String name) {
    this.name = name;
    type = Objects.requireNonNull(Type.ALL.get(name), "the types are " + Type.ALL.keySet());
    gathers = mode.equals("flush");
    style = gathers ? "delta" : mode;
  }

  private Map<String, ?> respond(JsonObject request) {
    String verb = request.get("do").getAsString();
    if (verb.equals("hello")) {
      return Map.of("protocol", 1, "name", "Pekko " + name, "style", style, "spec", type.spec(),
          "kinds", type.kinds().split(" "), "tolerates", type.tolerates(),
          "can", gathers ? List.of("clone", "dump", "flush") : List.of("clone", "dump", "restart", "join"));
    }
    if (verb.equals("join")) {
      ReplicatedData earlier = decode(request.getAsJsonArray("messages").get(0));
      ReplicatedData later = decode(request.getAsJsonArray("messages").get(1));
      return Map.of("message", encode(earlier.merge(later)));
    }
    int handle = request.get("handle").getAsInt();
    Replica replica = replicas.get(handle);
    Replica from = request.has("from") ? replicas.get(request.get("from").getAsInt()) : null;
    switch (verb) {
      case "new" -> replicas.put(handle, new Replica(node(request.get("replica").getAsInt()), type.empty()));
      case "clone" -> replicas.put(handle, from); // the data is immutable
      case "drop" -> replicas.remove(handle);
      case "merge" -> store(handle, replica.data.merge(from.data));
      case "deliver" -> store(handle, ((DeltaReplicatedData) replica.data).mergeDelta((ReplicatedDelta) decode(request.get("message"))));
      case "restart" -> store(handle, decode(new Gson().toJsonTree(encode(replica.data))));
      case "dump" -> {
        // The encoding leaves out the unsent delta.
        return Map.of("state", List.of(encode(replica.data).get(1), unsent(replica.data)));
      }
      case "flush" -> {
        return flush(handle);
      }
      case "read" -> {
        return type.read(replica.data);
      }
      case "update" -> {
        // Pekko numbers updates from one counter for the whole JVM. Set it as if each replica had its own,
        // with room for an update that draws several numbers.
        VersionVector.Timestamp$.MODULE$.counter().set(10 * Long.parseLong(request.get("tag").getAsString().split("\\.")[1]));
        store(handle, type.update(replica.data, new Type.Update(replica.node, request)));
        if (!gathers) {
          Map<String, ?> answer = flush(handle);
          return style.equals("state") ? Map.of() : answer;
        }
      }
      default -> throw new IllegalArgumentException("unknown request " + verb);
    }
    return Map.of();
  }

  private Map<String, ?> flush(int handle) {
    ReplicatedData data = replicas.get(handle).data;
    if (data instanceof DeltaReplicatedData gathering) {
      store(handle, gathering.resetDelta());
    }
    return unsent(data);
  }

  private Map<String, ?> unsent(ReplicatedData data) {
    return data instanceof DeltaReplicatedData gathering && gathering.delta().isDefined()
        ? Map.of("message", encode(gathering.delta().get()))
        : Map.of();
  }

  private void store(int handle, ReplicatedData data) {
    replicas.put(handle, new Replica(replicas.get(handle).node, data));
  }

  static SelfUniqueAddress node(int replica) {
    return new SelfUniqueAddress(new UniqueAddress(new Address("pekko", "adapter", "r" + (replica + 1), 1), 1L));
  }

  private List<String> encode(Object data) {
    return List.of(serializer.manifest(data), Base64.getEncoder().encodeToString(serializer.toBinary(data)));
  }

  private ReplicatedData decode(JsonElement encoded) {
    byte[] bytes = Base64.getDecoder().decode(encoded.getAsJsonArray().get(1).getAsString());
    return (ReplicatedData) serializer.fromBinary(bytes, encoded.getAsJsonArray().get(0).getAsString());
  }

  public static void main(String[] args) throws IOException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintWriter output = new PrintWriter(System.out, false, StandardCharsets.UTF_8);
    System.setOut(System.err); // Pekko logs to standard output
    Adapter adapter = new Adapter(args.length > 0 ? args[0] : "delta", args.length > 1 ? args[1] : "ORSet");
    Gson gson = new GsonBuilder().serializeNulls().create();
    for (String line; (line = input.readLine()) != null; ) {
      Map<String, ?> answer;
      try {
        answer = adapter.respond(JsonParser.parseString(line).getAsJsonObject());
      } catch (RuntimeException error) {
        answer = Map.of("error", error.toString());
      }
      output.println(gson.toJson(answer));
      if (!input.ready()) {
        output.flush(); // the next read may block
      }
    }
    output.flush();
    System.exit(0); // the actor system's threads would keep the JVM alive
  }
}

import com.netopyr.wurmloch.crdt.CrdtCommand;
import com.netopyr.wurmloch.crdt.LWWRegister;
import com.netopyr.wurmloch.crdt.RGA;
import com.netopyr.wurmloch.store.LocalCrdtStore;
import io.reactivex.processors.PublishProcessor;
import io.reactivex.processors.ReplayProcessor;
import java.util.List;

/** Without the checker: a register misses a write, and two lists with the same inserts differ. */
public final class Repro {
  private record Replica(RGA<String> list, PublishProcessor<CrdtCommand> in, ReplayProcessor<CrdtCommand> out) {
    static Replica of(String node) {
      PublishProcessor<CrdtCommand> in = PublishProcessor.create();
      ReplayProcessor<CrdtCommand> out = ReplayProcessor.create();
      return new Replica(new RGA<>(node, "it", in, out), in, out);
    }

    void hear(Replica source) {
      in.onNext(source.out.getValue());
    }
  }

  public static void main(String[] args) {
    LocalCrdtStore writer = new LocalCrdtStore("r1");
    LocalCrdtStore reader = new LocalCrdtStore("r2");
    writer.connect(reader);
    LWWRegister<String> register = writer.createLWWRegister("it");
    register.set("x");
    register.set("y");
    expect(reader.<String>findLWWRegister("it").get().get(), "x", "r2, after r1 wrote x and y");

    Replica r1 = Replica.of("r1");
    Replica r2 = Replica.of("r2");
    Replica r3 = Replica.of("r3");
    r2.list.add(0, "p");
    r3.list.add(0, "k");
    r1.hear(r3);
    r1.list.add(0, "x");
    r1.hear(r2);
    r2.hear(r3);
    r2.hear(r1);
    expect(r1.list, List.of("p", "x", "k"), "r1, after all three inserts");
    expect(r2.list, List.of("x", "k", "p"), "r2, after all three inserts");
  }

  private static void expect(Object got, Object want, String when) {
    System.out.println(when + ": " + got);
    if (!got.equals(want)) {
      throw new AssertionError("expected " + want);
    }
  }
}

package org.cffs.mount.semantics;

import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Scanner;
import java.util.function.Consumer;
import java.util.function.Function;
import org.cffs.mount.harness.Command;
import org.cffs.mount.harness.Machine;
import org.cffs.mount.harness.Mount;
import org.cffs.mount.harness.Workspace;
import org.cffs.mount.posix.PosixException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.Executable;
import org.junit.platform.commons.support.ReflectionSupport;

/**
 * Runs every scenario on ext4 and through both transports: all of them on one mount, then a remount
 * with fsck, then their lasting checks again. {@code -Dcffs.scenario=TEXT} picks some by name.
 */
class ScenarioTest {
  private static final List<Function<Path, Scenarios>> TOPICS =
      List.of(
          LinkScenarios::new,
          RenameScenarios::new,
          NameScenarios::new,
          PermissionScenarios::new,
          AttributeScenarios::new,
          TimeScenarios::new,
          ContentScenarios::new,
          AllocationScenarios::new,
          FlagScenarios::new);

  private final Workspace workspace = new Workspace();

  @BeforeEach
  void checkTheMachine() {
    Machine.requireRoot();
    Machine.requirePrograms("rsync", "setfacl", "setcap", "sqlite3");
  }

  @AfterEach
  void cleanUp() {
    workspace.close();
  }

  @TestFactory
  List<DynamicTest> onExt4() {
    Path root = workspace.directory();
    // Even a host that has ext4 gets an image, since scenarios leave immutable files behind.
    Command.shell("mkfs.ext4 -q \"$1.img\" 1G; mount -o loop \"$1.img\" \"$1\"", root).ok();
    return tests(root, scenario -> {}, () -> Command.of("sync", "-f", root).ok());
  }

  @TestFactory
  List<DynamicTest> throughTheKernelTransport() {
    Mount mount = mount("transport=kernel");
    return tests(
        mount.root(),
        scenario -> assumeTrue(linux() >= scenario.linux(), "this kernel's FUSE lacks the call"),
        mount::remountAndCheck);
  }

  @TestFactory
  List<DynamicTest> throughLibfuse() {
    Machine.require(Command.of("ldconfig", "-p").ok().contains("libfuse.so.2"), "no libfuse 2");
    Mount mount = mount("transport=libfuse");
    return tests(
        mount.root(),
        scenario -> Arrays.stream(scenario.libfuse()).forEach(it -> assumeFalse(true, it.reason)),
        mount::remountAndCheck);
  }

  private Mount mount(String transport) {
    return workspace.format("1G").mount(transport + ",suid,dev");
  }

  private static List<DynamicTest> tests(Path root, Consumer<Scenario> gate, Runnable remount) {
    List<DynamicTest> tests = new ArrayList<>();
    List<DynamicTest> afterwards = new ArrayList<>();
    for (Function<Path, Scenarios> topic : TOPICS) {
      for (Method method : methods(topic.apply(root).getClass())) {
        String name = method.getName();
        Scenarios instance = topic.apply(root.resolve(name));
        tests.add(
            named(
                name,
                () -> {
                  gate.accept(method.getAnnotation(Scenario.class));
                  makeOpenDirectory(instance.dir.path());
                  ReflectionSupport.invokeMethod(method, instance);
                }));
        afterwards.add(
            named(
                name + " after a remount",
                () -> {
                  gate.accept(method.getAnnotation(Scenario.class));
                  assumeFalse(instance.lastingChecks.isEmpty(), "it leaves nothing to look at");
                  instance.lastingChecks.forEach(Runnable::run);
                }));
      }
    }
    tests.add(dynamicTest("remount", remount::run));
    tests.addAll(afterwards);
    return tests;
  }

  /** Maven's summary gives a dynamic test only a number, so a failure has to carry the name. */
  private static DynamicTest named(String name, Executable body) {
    return dynamicTest(
        name,
        () -> {
          try {
            body.execute();
          } catch (AssertionError | PosixException e) {
            throw new AssertionError(name + ": " + e.getMessage(), e);
          }
        });
  }

  private static List<Method> methods(Class<?> topic) {
    return Arrays.stream(topic.getDeclaredMethods())
        .filter(method -> method.isAnnotationPresent(Scenario.class))
        .filter(method -> method.getName().contains(System.getProperty("cffs.scenario", "")))
        .sorted(Comparator.comparing(Method::getName))
        .toList();
  }

  private static void makeOpenDirectory(Path path) throws IOException {
    Files.createDirectory(path);
    Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwxrwxrwx"));
  }

  private static int linux() {
    try (Scanner version = new Scanner(System.getProperty("os.version")).useDelimiter("\\D+")) {
      return version.nextInt() * 100 + version.nextInt();
    }
  }
}

package org.cffs.nio;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.LockObtainFailedException;
import org.apache.lucene.store.NIOFSDirectory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Code that knows only {@code java.nio} works inside an image, and finds its files after reopening.
 */
class OtherProgramsTest {
  @TempDir Path temporary;
  private FileSystem fs;

  @BeforeEach
  void open() throws IOException {
    fs = TestImages.create(temporary.resolve("image"));
  }

  @AfterEach
  void check() throws IOException {
    fs.close();
    TestImages.assertClean(temporary.resolve("image"));
  }

  private void reopen() throws IOException {
    check();
    open();
  }

  @Test
  void luceneBuildsMergesAndSearchesAnIndex() throws IOException {
    try (var directory = new NIOFSDirectory(fs.getPath("index"));
        var writer =
            new IndexWriter(
                directory, new IndexWriterConfig(new StandardAnalyzer()).setMaxBufferedDocs(200))) {
      for (int number = 0; number < 5000; number++) {
        String text = "number" + number + (number % 7 == 0 ? " seventh" : "");
        writer.addDocument(List.of(new TextField("text", text, Field.Store.YES)));
      }
      writer.deleteDocuments(new Term("text", "number7"));
      writer.forceMerge(1);
      assertThatThrownBy(() -> new IndexWriter(directory, new IndexWriterConfig()))
          .isInstanceOf(LockObtainFailedException.class);
    }
    reopen();
    try (var directory = new NIOFSDirectory(fs.getPath("index"));
        var reader = DirectoryReader.open(directory)) {
      assertThat(new IndexSearcher(reader).count(new TermQuery(new Term("text", "seventh"))))
          .isEqualTo(714);
    }
  }

  @Test
  void theCompilerReadsSourcesAndWritesClasses() throws Exception {
    Path sources = Files.createDirectories(fs.getPath("src/p"));
    Files.writeString(sources.resolve("Part.java"), "package p; class Part { static int n = 42; }");
    Path whole =
        Files.writeString(
            sources.resolve("Whole.java"),
            "package p; public class Whole { public static int n = Part.n; }");
    JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, UTF_8)) {
      files.setLocationFromPaths(StandardLocation.SOURCE_PATH, List.of(sources.getParent()));
      files.setLocationFromPaths(StandardLocation.CLASS_PATH, List.of());
      files.setLocationFromPaths(
          StandardLocation.CLASS_OUTPUT, List.of(Files.createDirectory(fs.getPath("out"))));
      assertThat(
              compiler
                  .getTask(null, files, null, null, null, files.getJavaFileObjects(whole))
                  .call())
          .isTrue();
    }
    reopen();
    ClassLoader loader =
        new ClassLoader() {
          @Override
          protected Class<?> findClass(String name) throws ClassNotFoundException {
            try {
              byte[] code =
                  Files.readAllBytes(fs.getPath("out", name.replace('.', '/') + ".class"));
              return defineClass(name, code, 0, code.length);
            } catch (IOException e) {
              throw new ClassNotFoundException(name, e);
            }
          }
        };
    assertThat(loader.loadClass("p.Whole").getField("n").get(null)).isEqualTo(42);
  }

  @Test
  void zipfsMakesChangesAndOpensAJar() throws IOException {
    byte[] content = TestImages.noise(1, 300_000);
    for (String name : List.of("first", "second")) {
      try (FileSystem jar =
          FileSystems.newFileSystem(fs.getPath("/a.jar"), Map.of("create", true))) {
        Files.write(jar.getPath(name), content);
      }
    }
    reopen();
    try (FileSystem jar = FileSystems.newFileSystem(fs.getPath("/a.jar"))) {
      assertThat(jar.getPath("first")).hasBinaryContent(content);
      assertThat(jar.getPath("second")).hasBinaryContent(content);
    }
  }
}

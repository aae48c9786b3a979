package org.cffs.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import org.cffs.cli.Cli;
import org.cffs.cli.ExitCodes;

/** One run of {@code cffs} inside this process. */
record CffsRun(int exit, String out, String err) {
  static CffsRun cffs(Object... arguments) {
    return withInput("", arguments);
  }

  static CffsRun withInput(String input, Object... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    StringWriter help = new StringWriter();
    StringWriter err = new StringWriter();
    int exit =
        Cli.commandLine(
                new CffsCommand(new ByteArrayInputStream(input.getBytes(UTF_8)), out),
                ExitCodes.STANDARD)
            .setOut(new PrintWriter(help))
            .setErr(new PrintWriter(err))
            .execute(Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new));
    return new CffsRun(exit, out.toString(UTF_8) + help, err.toString());
  }

  String ok() {
    assertThat(exit).as(err).isZero();
    return out;
  }

  JsonElement anyJson() {
    return JsonParser.parseString(ok());
  }

  JsonObject json() {
    return anyJson().getAsJsonObject();
  }

  /** The one line that explains a failure with this exit code. */
  String failure(int expectedExit) {
    assertThat(exit).as(out + err).isEqualTo(expectedExit);
    assertThat(err).hasLineCount(1).doesNotContain("internal error");
    return err;
  }
}

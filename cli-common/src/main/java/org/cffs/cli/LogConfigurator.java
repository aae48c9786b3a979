package org.cffs.cli;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import ch.qos.logback.core.spi.ContextAwareBase;

/** Connects Logback to {@link Logging}. Logback finds it as a service, and so parses no XML. */
public final class LogConfigurator extends ContextAwareBase implements Configurator {
  private static final class Appender extends AppenderBase<ILoggingEvent> {
    @Override
    protected void append(ILoggingEvent event) {
      IThrowableProxy thrown = event.getThrowableProxy();
      String stackTrace = thrown == null ? "" : ThrowableProxyUtil.asString(thrown);
      Logging.write(event.getLevel(), event.getFormattedMessage(), stackTrace);
    }
  }

  @Override
  public ExecutionStatus configure(LoggerContext loggers) {
    Appender appender = new Appender();
    appender.setContext(loggers);
    appender.start();
    Logger root = loggers.getLogger(Logger.ROOT_LOGGER_NAME);
    root.setLevel(Level.INFO);
    root.addAppender(appender);
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }
}

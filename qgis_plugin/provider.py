"""The plug-in, its Processing provider, and the setting that says where the command is."""

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .algorithms import Download, Run, Simulate, Site
from .command import COMMAND_SETTING, described_settings


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "citywind"

    def name(self) -> str:
        return "citywind"

    def load(self) -> bool:
        title = "The citywind command, if it is not on the PATH"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), COMMAND_SETTING, title, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(COMMAND_SETTING)

    def loadAlgorithms(self) -> None:
        described = described_settings()
        for kind in Download, Run, Site, Simulate:
            self.addAlgorithm(kind(described.get(kind.command, [])))


class Plugin:
    def __init__(self) -> None:
        self.provider = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
